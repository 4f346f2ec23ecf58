import { createInstance, type PhysicalDevice, type Priority, type QueueFamily, VulkanError } from "../mod.ts";
import { Arguments } from "./arguments.ts";
import { bold, dim } from "./terminal.ts";

const HELP = `Usage: vkpace info [options]

Lists each GPU and its queue families: the priorities that they list and, by trying, those that they accept; perf hints
and anti-lag; and what would enable whatever is missing.

  --gpu <index|name>  Only this GPU. Part of its name will do
  --json              Print JSON
  -h, --help          Print this`;

export const PRIORITIES: readonly Priority[] = ["low", "medium", "high", "realtime"];

const ROUTES = { core: "Vulkan 1.4", khr: "VK_KHR_global_priority", ext: "VK_EXT_global_priority" };

type Report = ReturnType<typeof examine>;

export function info(args: string[]): void {
  const options = new Arguments(args, []);
  if (options.flag("help")) return console.log(HELP);
  const wanted = options.gpu();
  using instance = createInstance({ applicationName: "vkpace" });
  const all = instance.physicalDevices;
  const gpus = all.filter(({ index, name }) =>
    typeof wanted === "string" ? name.toLowerCase().includes(wanted.toLowerCase()) : (wanted ?? index) === index
  );
  if (all.length === 0) throw new Error("Vulkan lists no GPU. Check that its driver is installed");
  if (gpus.length === 0) {
    throw new Error(
      `No GPU matches "${wanted}". There are:${all.map(({ index, name }) => `\n  ${index}: ${name}`).join("")}`,
    );
  }
  const reports = gpus.map(examine);
  console.log(options.flag("json") ? JSON.stringify({ gpus: reports }, null, 2) : reports.map(format).join("\n\n"));
}

function examine(gpu: PhysicalDevice) {
  const { index, name, type, apiVersion, driver, globalPriority, antiLag, presentWait } = gpu;
  const queueFamilies = gpu.queueFamilies.map((family) => {
    const { priorities, ...rest } = family;
    // A family for video or the like has none of the capabilities that a queue can be asked for.
    const usable = family.capabilities.length > 0;
    return { ...rest, usable, listed: priorities ?? null, ...tryPriorities(gpu, family, usable) };
  });
  const perfHints = queueFamilies.some((family) => family.perfHints);
  const aboveMedium = queueFamilies.some(({ refused }) => refused.high || refused.realtime);
  const usable = queueFamilies.length > 0;
  const advice = !usable ? ["vkpace needs Vulkan 1.1: update the driver."] : [
    !globalPriority && "Global priority needs Vulkan 1.4, VK_KHR_global_priority or its EXT form: update the driver.",
    aboveMedium &&
    (Deno.build.os === "linux"
      ? 'Priorities above "medium" usually need CAP_SYS_NICE: run as root, or grant it to a copy of deno with setcap.'
      : 'Priorities above "medium" may need an elevated process.'),
    !perfHints && "Perf hints need VK_QCOM_queue_perf_hint, an extension of Qualcomm's Adreno driver.",
    !antiLag && "Anti-lag needs VK_AMD_anti_lag: AMD's driver, or a recent Mesa with ENABLE_LAYER_MESA_ANTI_LAG=1. " +
      "The software pacer works without it.",
    !presentWait &&
    "Present-wait needs VK_KHR_present_wait: a newer driver may have it. Vsync is paced without it too.",
    queueFamilies.some(({ capabilities, timestampBits }) => capabilities.includes("compute") && timestampBits === 0) &&
    "A queue family with no timestamps is paced from fences alone, less sharply.",
  ].filter((line) => line !== false);
  const features = { globalPriority: globalPriority ?? null, perfHints, antiLag, presentWait };
  return { index, name, type, apiVersion, driver: driver ?? null, usable, ...features, queueFamilies, advice };
}

/** The list is neither a permission nor a ceiling, so the only way to know is to ask. */
function tryPriorities(gpu: PhysicalDevice, family: QueueFamily, usable: boolean) {
  const accepted: Priority[] = [];
  const refused: Partial<Record<Priority, string>> = {};
  const levels = gpu.globalPriority ? PRIORITIES : ["medium" as const];
  for (const priority of usable ? levels : []) {
    try {
      gpu.createDevice({ queues: [{ family: family.index, priority }], priorityFallback: false }).dispose();
      accepted.push(priority);
    } catch (error) {
      if (!(error instanceof VulkanError)) throw error;
      refused[priority] = error.result;
    }
  }
  return { accepted, refused };
}

function format(gpu: Report): string {
  const offers = [
    `  Global priority:  ${gpu.globalPriority ? ROUTES[gpu.globalPriority] : "no"}`,
    `  Anti-lag:         ${yes(gpu.antiLag)}`,
    `  Present-wait:     ${yes(gpu.presentWait)}`,
    ...gpu.queueFamilies.flatMap(formatFamily),
  ];
  return [
    bold(`GPU ${gpu.index}: ${gpu.name}`),
    `  Type:             ${gpu.type}`,
    `  Vulkan:           ${gpu.apiVersion}${gpu.driver ? `, ${gpu.driver}` : ""}`,
    ...(gpu.usable ? offers : []),
    ...gpu.advice.map((line) => dim(`  - ${line}`)),
  ].join("\n");
}

function formatFamily(family: Report["queueFamilies"][number]): string[] {
  const title = `  Queue family ${family.index}: ${family.count} × `;
  if (!family.usable) return [`${title}other work, such as video, which vkpace does not use`];
  const timestamps = family.timestampBits ? `${family.timestampBits}-bit timestamps` : "no timestamps";
  return [
    `${title}${family.capabilities.join(" + ")}, ${timestamps}`,
    `    Priorities listed:    ${family.listed?.join(", ") ?? "no list"}`,
    `    Priorities accepted:  ${family.accepted.join(", ") || "none"}`,
    ...Object.entries(family.refused).map(([priority, result]) => `    Refused:              ${priority} (${result})`),
    `    Perf hints:           ${yes(family.perfHints)}`,
  ];
}

function yes(offered: boolean): string {
  return offered ? "yes" : "no";
}

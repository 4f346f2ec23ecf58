import { LAYER_FOLDER, stackKnows } from "../support/build.ts";
import type { Fault, Script } from "../support/layer.ts";

const TEST_LAYER = "VK_LAYER_VKPACE_test";
const VALIDATION_LAYER = "VK_LAYER_KHRONOS_validation";
const SYSTEM_LAYERS = "/usr/share/vulkan/explicit_layer.d";
const SYSTEM_DRIVERS = "/usr/share/vulkan/icd.d";

const lavapipe = Array.from(Deno.readDirSync(SYSTEM_DRIVERS)).find(({ name }) => name.startsWith("lvp_icd"))!.name;
const dataFolders = (Deno.env.get("XDG_DATA_DIRS") || "/usr/local/share:/usr/share").split(":");

function isNewerThanStack({ apiVersion, globalPriority, gpus = [] }: Script): boolean {
  if (stackKnows("VK_VERSION_1_4")) return false;
  return apiVersion === "1.4" || globalPriority?.route === "core" || gpus.some((gpu) => gpu.apiVersion === "1.4");
}

/** Validation follows a swapchain that goes out of date, but on other failures it loses track of the driver. */
function isSwapchainNews({ command, result }: Fault): boolean {
  const outOfDate = -1000001004, suboptimal = 1000001003, surfaceLost = -1000000000;
  return (command === "vkAcquireNextImageKHR" || command === "vkQueuePresentKHR") &&
    [outOfDate, suboptimal, surfaceLost].includes(result);
}

function confusesValidation(script: Script): boolean {
  return Boolean(
    (script.perfHint && !stackKnows("VK_QCOM_queue_perf_hint")) ||
      (script.antiLag && !stackKnows("VK_AMD_anti_lag")) ||
      isNewerThanStack(script) ||
      script.faults?.some((fault) => !isSwapchainNews(fault)) ||
      script.growing?.length ||
      script.nullCommands?.length,
  );
}

/** Both layers, the one nearer the application first. */
export function orderLayers(script: Script): string[] {
  const below = script.validationBelow ?? confusesValidation(script);
  return below ? [TEST_LAYER, VALIDATION_LAYER] : [VALIDATION_LAYER, TEST_LAYER];
}

/** The variables that let the loader find the layer, and as many lavapipes as the script has GPUs. */
export function loaderEnv(script: Script): Record<string, string> {
  // The loader opens a driver once for each spelling of its path.
  const spellings = Math.max(script.gpus?.length ?? 1, 1);
  const drivers = Array.from({ length: spellings }, (_, i) => `${SYSTEM_DRIVERS}/${"./".repeat(i)}${lavapipe}`);
  return {
    VK_ICD_FILENAMES: drivers.join(":"),
    // Older loaders stack the layers of VK_INSTANCE_LAYERS in the order that they find them.
    VK_ADD_LAYER_PATH: orderLayers(script).map((name) => name === TEST_LAYER ? LAYER_FOLDER : SYSTEM_LAYERS).join(":"),
    XDG_DATA_DIRS: [...new Set([LAYER_FOLDER, ...dataFolders])].join(":"),
    VKPACE_TEST_PRE_INSTANCE: script.hideInstanceExtensions || isNewerThanStack(script) ? "1" : "0",
    // Mesa's device-selection layer would reorder the GPUs, and make fallible calls of its own.
    NODEVICE_SELECT: "1",
  };
}

import { bindCommand } from "../../ffi/bind.ts";
import { enumerate } from "../../ffi/enumerate.ts";
import * as Vk from "../../structs/vulkan.ts";
import type { PhysicalDeviceInfo, QueueFamily } from "./info.ts";
import { type InstanceState, rawInstance } from "./instance_state.ts";

const MESA_LAYER = "VK_LAYER_MESA_anti_lag";

/**
 * Mesa's anti-lag layer keeps no state for a queue whose timestamps have fewer than 64 bits. Once its feature is
 * enabled, it follows a null pointer at the first present from such a queue, whether or not markers are sent.
 */
export function crashesMesaAntiLag(families: readonly QueueFamily[]): boolean {
  return families.some(({ capabilities, timestampBits }) => capabilities.includes("graphics") && timestampBits < 64);
}

/** Whether Mesa's anti-lag layer is active. The environment can turn it on, so only the loader knows. */
export function hasMesaAntiLag(instance: InstanceState, gpu: Deno.PointerObject): boolean {
  const command = "vkEnumerateDeviceLayerProperties";
  const signature = { parameters: ["pointer", "buffer", "buffer"], result: "i32" } as const;
  const list = bindCommand(rawInstance(instance), command, signature);
  return enumerate(Vk.LayerProperties, (count, items) => list(gpu, count, items), { command, action: "list GPUs" })
    .some((layer) => layer.read("layerName") === MESA_LAYER);
}

/** Says why a GPU lacks each thing that it lacks, and what would bring it. */
export function explainUnavailable(
  { globalPriority, antiLag, presentWait, queueFamilies }: Omit<PhysicalDeviceInfo, "unavailable">,
): PhysicalDeviceInfo["unavailable"] {
  const reasons = {
    globalPriority: !globalPriority &&
      "Global priority needs Vulkan 1.4, VK_KHR_global_priority or VK_EXT_global_priority: update the driver",
    perfHints: !queueFamilies.some((family) => family.perfHints) &&
      "Perf hints need VK_QCOM_queue_perf_hint, an extension of Qualcomm's Adreno driver",
    antiLag: !antiLag &&
      (crashesMesaAntiLag(queueFamilies)
        ? "Anti-lag needs VK_AMD_anti_lag from the driver itself. Mesa's layer for it is never used on this GPU, as " +
          "it crashes where timestamps have fewer than 64 bits. The software pacer works without it"
        : "Anti-lag needs VK_AMD_anti_lag: AMD's driver, or a recent Mesa with ENABLE_LAYER_MESA_ANTI_LAG=1. " +
          "The software pacer works without it"),
    presentWait: !presentWait &&
      "Present-wait needs VK_KHR_present_wait: a newer driver may have it. Vsync is paced without it too",
  };
  return Object.fromEntries(Object.entries(reasons).filter(([, reason]) => reason));
}

import { pointer, strings, u32 } from "./fields.ts";
import { defineStruct } from "./struct.ts";

export const KHR_PORTABILITY_SUBSET_EXTENSION_NAME = "VK_KHR_portability_subset";

export const DeviceQueueCreateInfo = defineStruct("VkDeviceQueueCreateInfo", {
  sType: 2,
  size: 40,
  fields: { queueFamilyIndex: u32(20), queueCount: u32(24), pQueuePriorities: pointer(32) },
});

export const DeviceCreateInfo = defineStruct("VkDeviceCreateInfo", {
  sType: 3,
  size: 72,
  fields: {
    queueCreateInfoCount: u32(20),
    pQueueCreateInfos: pointer(24),
    enabledExtensionCount: u32(48),
    ppEnabledExtensionNames: strings(56),
  },
});

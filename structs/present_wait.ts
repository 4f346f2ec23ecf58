// https://registry.khronos.org/vulkan/specs/latest/man/html/VK_KHR_present_wait.html
import { bool32, pointer, u32 } from "./fields.ts";
import { defineStruct } from "./struct.ts";

export const KHR_PRESENT_ID_EXTENSION_NAME = "VK_KHR_present_id";
export const KHR_PRESENT_WAIT_EXTENSION_NAME = "VK_KHR_present_wait";

export const PhysicalDevicePresentIdFeatures = defineStruct("VkPhysicalDevicePresentIdFeaturesKHR", {
  sType: 1000294001,
  size: 24,
  fields: { presentId: bool32(16) },
});

export const PhysicalDevicePresentWaitFeatures = defineStruct("VkPhysicalDevicePresentWaitFeaturesKHR", {
  sType: 1000248000,
  size: 24,
  fields: { presentWait: bool32(16) },
});

export const PresentId = defineStruct("VkPresentIdKHR", {
  sType: 1000294000,
  size: 32,
  fields: { swapchainCount: u32(16), pPresentIds: pointer(24) },
});

// https://registry.khronos.org/vulkan/specs/latest/man/html/VK_KHR_present_wait.html
import { bool32, pointer, u32, u64 } from "./fields.ts";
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

// The second version of each, which a surface must support too and a swapchain must ask for.
export const KHR_PRESENT_ID_2_EXTENSION_NAME = "VK_KHR_present_id2";
export const KHR_PRESENT_WAIT_2_EXTENSION_NAME = "VK_KHR_present_wait2";
export const SWAPCHAIN_CREATE_PRESENT_ID_2_BIT_KHR = 0x40;
export const SWAPCHAIN_CREATE_PRESENT_WAIT_2_BIT_KHR = 0x80;

export const PhysicalDevicePresentId2Features = defineStruct("VkPhysicalDevicePresentId2FeaturesKHR", {
  sType: 1000479002,
  size: 24,
  fields: { presentId2: bool32(16) },
});

export const PhysicalDevicePresentWait2Features = defineStruct("VkPhysicalDevicePresentWait2FeaturesKHR", {
  sType: 1000480001,
  size: 24,
  fields: { presentWait2: bool32(16) },
});

export const SurfaceCapabilitiesPresentId2 = defineStruct("VkSurfaceCapabilitiesPresentId2KHR", {
  sType: 1000479000,
  size: 24,
  fields: { presentId2Supported: bool32(16) },
});

export const SurfaceCapabilitiesPresentWait2 = defineStruct("VkSurfaceCapabilitiesPresentWait2KHR", {
  sType: 1000480000,
  size: 24,
  fields: { presentWait2Supported: bool32(16) },
});

export const PresentId2 = defineStruct("VkPresentId2KHR", {
  sType: 1000479001,
  size: 32,
  fields: { swapchainCount: u32(16), pPresentIds: pointer(24) },
});

export const PresentWait2Info = defineStruct("VkPresentWait2InfoKHR", {
  sType: 1000480002,
  size: 32,
  fields: { presentId: u64(16), timeout: u64(24) },
});

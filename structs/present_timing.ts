// https://registry.khronos.org/vulkan/specs/latest/man/html/VK_EXT_present_timing.html
import { bool32, pointer, u32, u64 } from "./fields.ts";
import { defineStruct } from "./struct.ts";

export const EXT_PRESENT_TIMING_EXTENSION_NAME = "VK_EXT_present_timing";
export const KHR_CALIBRATED_TIMESTAMPS_EXTENSION_NAME = "VK_KHR_calibrated_timestamps";
export const SWAPCHAIN_CREATE_PRESENT_TIMING_BIT_EXT = 0x200;
export const PRESENT_STAGE_IMAGE_FIRST_PIXEL_OUT_BIT_EXT = 0x4;
export const PRESENT_STAGE_IMAGE_FIRST_PIXEL_VISIBLE_BIT_EXT = 0x8;
export const TIME_DOMAIN_PRESENT_STAGE_LOCAL_EXT = 1000208000;

export const PhysicalDevicePresentTimingFeatures = defineStruct("VkPhysicalDevicePresentTimingFeaturesEXT", {
  sType: 1000208000,
  size: 32,
  fields: { presentTiming: bool32(16) },
});

export const PresentTimingSurfaceCapabilities = defineStruct("VkPresentTimingSurfaceCapabilitiesEXT", {
  sType: 1000208008,
  size: 32,
  fields: { presentTimingSupported: bool32(16), presentStageQueries: u32(28) },
});

export const SwapchainTimingProperties = defineStruct("VkSwapchainTimingPropertiesEXT", {
  sType: 1000208001,
  size: 32,
  fields: { refreshDuration: u64(16) },
});

export const SwapchainTimeDomainProperties = defineStruct("VkSwapchainTimeDomainPropertiesEXT", {
  sType: 1000208002,
  size: 40,
  fields: { timeDomainCount: u32(16), pTimeDomains: pointer(24), pTimeDomainIds: pointer(32) },
});

export const PresentTimingsInfo = defineStruct("VkPresentTimingsInfoEXT", {
  sType: 1000208003,
  size: 32,
  fields: { swapchainCount: u32(16), pTimingInfos: pointer(24) },
});

export const PresentTimingInfo = defineStruct("VkPresentTimingInfoEXT", {
  sType: 1000208004,
  size: 48,
  fields: { timeDomainId: u64(32), presentStageQueries: u32(40) },
});

export const PastPresentationTimingInfo = defineStruct("VkPastPresentationTimingInfoEXT", {
  sType: 1000208005,
  size: 32,
  fields: { swapchain: u64(24) },
});

export const PastPresentationTimingProperties = defineStruct("VkPastPresentationTimingPropertiesEXT", {
  sType: 1000208006,
  size: 48,
  fields: {
    timingPropertiesCounter: u64(16),
    timeDomainsCounter: u64(24),
    presentationTimingCount: u32(32),
    pPresentationTimings: pointer(40),
  },
});

export const PastPresentationTiming = defineStruct("VkPastPresentationTimingEXT", {
  sType: 1000208007,
  size: 72,
  fields: { presentId: u64(16), presentStageCount: u32(32), pPresentStages: pointer(40), timeDomainId: u64(56) },
});

export const PresentStageTime = defineStruct("VkPresentStageTimeEXT", { size: 16, fields: { time: u64(8) } });

export const CalibratedTimestampInfo = defineStruct("VkCalibratedTimestampInfoKHR", {
  sType: 1000184000,
  size: 24,
  fields: { timeDomain: u32(16) },
});

export const SwapchainCalibratedTimestampInfo = defineStruct("VkSwapchainCalibratedTimestampInfoEXT", {
  sType: 1000208009,
  size: 40,
  fields: { swapchain: u64(16), presentStage: u32(24), timeDomainId: u64(32) },
});

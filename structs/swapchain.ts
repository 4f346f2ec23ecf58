// https://registry.khronos.org/vulkan/specs/latest/man/html/VK_KHR_swapchain.html
import { bool32, pointer, u32, u64 } from "./fields.ts";
import { Extent2D } from "./geometry.ts";
import { defineStruct, inline } from "./struct.ts";

export const KHR_SWAPCHAIN_EXTENSION_NAME = "VK_KHR_swapchain";
export const PRESENT_MODE_IMMEDIATE_KHR = 0;
export const PRESENT_MODE_MAILBOX_KHR = 1;
export const PRESENT_MODE_FIFO_KHR = 2;
export const PRESENT_MODE_FIFO_RELAXED_KHR = 3;

export const SwapchainCreateInfo = defineStruct("VkSwapchainCreateInfoKHR", {
  sType: 1000001000,
  size: 104,
  fields: {
    flags: u32(16),
    surface: u64(24),
    minImageCount: u32(32),
    imageFormat: u32(36),
    imageColorSpace: u32(40),
    imageExtent: inline(44, Extent2D),
    imageArrayLayers: u32(52),
    imageUsage: u32(56),
    preTransform: u32(80),
    compositeAlpha: u32(84),
    presentMode: u32(88),
    clipped: bool32(92),
    oldSwapchain: u64(96),
  },
});

export const PresentInfo = defineStruct("VkPresentInfoKHR", {
  sType: 1000001001,
  size: 64,
  fields: {
    waitSemaphoreCount: u32(16),
    pWaitSemaphores: pointer(24),
    swapchainCount: u32(32),
    pSwapchains: pointer(40),
    pImageIndices: pointer(48),
  },
});

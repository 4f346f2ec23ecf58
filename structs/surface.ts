// https://registry.khronos.org/vulkan/specs/latest/man/html/VK_KHR_surface.html
import { pointer, u32, u64 } from "./fields.ts";
import { Extent2D } from "./geometry.ts";
import { defineStruct, inline } from "./struct.ts";

export const KHR_SURFACE_EXTENSION_NAME = "VK_KHR_surface";
export const KHR_GET_SURFACE_CAPABILITIES_2_EXTENSION_NAME = "VK_KHR_get_surface_capabilities2";
export const KHR_XLIB_SURFACE_EXTENSION_NAME = "VK_KHR_xlib_surface";
export const KHR_XCB_SURFACE_EXTENSION_NAME = "VK_KHR_xcb_surface";
export const KHR_WAYLAND_SURFACE_EXTENSION_NAME = "VK_KHR_wayland_surface";
export const KHR_WIN32_SURFACE_EXTENSION_NAME = "VK_KHR_win32_surface";
export const EXT_METAL_SURFACE_EXTENSION_NAME = "VK_EXT_metal_surface";
export const EXT_HEADLESS_SURFACE_EXTENSION_NAME = "VK_EXT_headless_surface";
export const COLOR_SPACE_SRGB_NONLINEAR_KHR = 0;
export const SURFACE_TRANSFORM_IDENTITY_BIT_KHR = 0x1;

export const XlibSurfaceCreateInfo = defineStruct("VkXlibSurfaceCreateInfoKHR", {
  sType: 1000004000,
  size: 40,
  fields: { dpy: pointer(24), window: u64(32) },
});

export const WaylandSurfaceCreateInfo = defineStruct("VkWaylandSurfaceCreateInfoKHR", {
  sType: 1000006000,
  size: 40,
  fields: { display: pointer(24), surface: pointer(32) },
});

export const Win32SurfaceCreateInfo = defineStruct("VkWin32SurfaceCreateInfoKHR", {
  sType: 1000009000,
  size: 40,
  fields: { hinstance: pointer(24), hwnd: pointer(32) },
});

export const MetalSurfaceCreateInfo = defineStruct("VkMetalSurfaceCreateInfoEXT", {
  sType: 1000217000,
  size: 32,
  fields: { pLayer: pointer(24) },
});

export const HeadlessSurfaceCreateInfo = defineStruct("VkHeadlessSurfaceCreateInfoEXT", {
  sType: 1000256000,
  size: 24,
  fields: {},
});

export const SurfaceCapabilities = defineStruct("VkSurfaceCapabilitiesKHR", {
  size: 52,
  fields: {
    minImageCount: u32(0),
    maxImageCount: u32(4),
    currentExtent: inline(8, Extent2D),
    minImageExtent: inline(16, Extent2D),
    maxImageExtent: inline(24, Extent2D),
    supportedTransforms: u32(36),
    currentTransform: u32(40),
    supportedCompositeAlpha: u32(44),
    supportedUsageFlags: u32(48),
  },
});

export const SurfaceFormat = defineStruct("VkSurfaceFormatKHR", {
  size: 8,
  fields: { format: u32(0), colorSpace: u32(4) },
});

export const PhysicalDeviceSurfaceInfo2 = defineStruct("VkPhysicalDeviceSurfaceInfo2KHR", {
  sType: 1000119000,
  size: 24,
  fields: { surface: u64(16) },
});

export const SurfaceCapabilities2 = defineStruct("VkSurfaceCapabilities2KHR", {
  sType: 1000119001,
  size: 72,
  fields: {},
});

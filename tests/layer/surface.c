// Real surfaces, with the script's extent, present modes and support by family.
#include "layer.h"

#define CREATE_SURFACE(name, Info) \
  VkResult hook_##name(VkInstance handle, const Info *info, Allocator allocator, VkSurfaceKHR *out) { \
    CALL(name); \
    VkResult result = fault(&call, NULL) ?: instance_of(handle)->next.name(handle, info, allocator, out); \
    if (!result) track(OBJECT_SurfaceKHR, *out, NULL, 0); \
    return finish(&call, result); \
  }

CREATE_SURFACE(CreateXlibSurfaceKHR, void)
CREATE_SURFACE(CreateXcbSurfaceKHR, void)
CREATE_SURFACE(CreateWaylandSurfaceKHR, void)
CREATE_SURFACE(CreateHeadlessSurfaceEXT, VkHeadlessSurfaceCreateInfoEXT)

void hook_DestroySurfaceKHR(VkInstance handle, VkSurfaceKHR surface, Allocator allocator) {
  CALL(DestroySurfaceKHR);
  if (untrack(OBJECT_SurfaceKHR, surface)) instance_of(handle)->next.DestroySurfaceKHR(handle, surface, allocator);
  finish(&call, VK_SUCCESS);
}

// Within the hook of a query: the scripted failure, or else the driver's answer.
#define ASK(name, ...) (fault(&call, NULL) ?: instance_of(gpu)->next.name(gpu, __VA_ARGS__))

VkResult hook_GetPhysicalDeviceSurfaceSupportKHR(VkPhysicalDevice gpu, uint32_t family, VkSurfaceKHR surface,
                                                 VkBool32 *out) {
  CALL(GetPhysicalDeviceSurfaceSupportKHR);
  VkResult result = ASK(GetPhysicalDeviceSurfaceSupportKHR, 0, surface, out);
  if (!result) *out = *out && family < script.queueFamilies.count && script.queueFamilies.list[family].present;
  return finish(&call, result);
}

static void play_extent(VkSurfaceCapabilitiesKHR *capabilities) {
  if (!script.currentExtent.scripted) return;
  VkExtent2D extent = {script.currentExtent.width, script.currentExtent.height};
  bool free_size = extent.width == UINT32_MAX;
  capabilities->currentExtent = extent;
  capabilities->minImageExtent = free_size ? (VkExtent2D){1, 1} : extent;
  capabilities->maxImageExtent = free_size ? (VkExtent2D){4096, 4096} : extent;
}

VkResult hook_GetPhysicalDeviceSurfaceCapabilitiesKHR(VkPhysicalDevice gpu, VkSurfaceKHR surface,
                                                      VkSurfaceCapabilitiesKHR *out) {
  CALL(GetPhysicalDeviceSurfaceCapabilitiesKHR);
  VkResult result = ASK(GetPhysicalDeviceSurfaceCapabilitiesKHR, surface, out);
  if (!result) play_extent(out);
  return finish(&call, result);
}

VkResult hook_GetPhysicalDeviceSurfaceCapabilities2KHR(VkPhysicalDevice gpu,
                                                       const VkPhysicalDeviceSurfaceInfo2KHR *info,
                                                       VkSurfaceCapabilities2KHR *out) {
  CALL(GetPhysicalDeviceSurfaceCapabilities2KHR);
  VkResult result = ASK(GetPhysicalDeviceSurfaceCapabilities2KHR, info, out);
  if (!result) play_extent(&out->surfaceCapabilities);
  return finish(&call, result);
}

VkResult hook_GetPhysicalDeviceSurfaceFormatsKHR(VkPhysicalDevice gpu, VkSurfaceKHR surface, uint32_t *count,
                                                 VkSurfaceFormatKHR *out) {
  CALL(GetPhysicalDeviceSurfaceFormatsKHR);
  return finish(&call, ASK(GetPhysicalDeviceSurfaceFormatsKHR, surface, count, out));
}

VkResult hook_GetPhysicalDeviceSurfacePresentModesKHR(VkPhysicalDevice gpu, VkSurfaceKHR surface, uint32_t *count,
                                                      VkPresentModeKHR *out) {
  CALL(GetPhysicalDeviceSurfacePresentModesKHR);
  VkPresentModeKHR modes[16];
  uint32_t length = LENGTH(modes), kept = 0;
  VkResult result = ASK(GetPhysicalDeviceSurfacePresentModesKHR, surface, &length, modes);
  for (uint32_t i = 0; !result && i < length; i++) {
    bool allowed = modes[i] <= VK_PRESENT_MODE_FIFO_RELAXED_KHR && script.presentModes >> modes[i] & 1;
    if (allowed || !script.presentModes) modes[kept++] = modes[i];
  }
  return finish(&call, result ?: enumerate(modes, kept, sizeof *modes, count, out));
}

// Waits on fences, which the script can keep from ever signalling.
#include "layer.h"

static bool hangs(VkFence fence) { return script.hangFences && !((Job *)state_of(OBJECT_Fence, fence))->of_acquire; }

static VkResult fence_status(Device *device, VkFence fence) {
  if (hangs(fence)) return VK_NOT_READY;
  if (script.playedGpu.step) {
    if (!await_job(fence, 0)) return VK_NOT_READY;
    device->next.WaitForFences(device->handle, 1, &fence, true, UINT64_MAX);
  }
  VkResult result = device->next.GetFenceStatus(device->handle, fence);
  if (result == VK_SUCCESS) convert_timestamps(device, fence);
  return result;
}

VkResult hook_GetFenceStatus(VkDevice handle, VkFence fence) {
  CALL(GetFenceStatus);
  Device *device = device_of(handle);
  return finish(&call, fault_or_loss(&call, device) ?: fence_status(device, fence));
}

static VkResult wait_for_fences(Device *device, uint32_t count, const VkFence *fences, bool all, uint64_t timeout) {
  int64_t deadline = deadline_after(timeout);
  while (hangs(fences[0]) && !device->lost) {
    if (!sleep_toward(deadline, deadline)) return VK_TIMEOUT;
    timeout = time_left(deadline);
  }
  if (script.playedGpu.step) {
    require(count == 1, "vkWaitForFences: the played GPU can wait for only one fence at a time");
    if (!await_job(fences[0], timeout)) return VK_TIMEOUT;
    timeout = UINT64_MAX;
  }
  VkResult result = device->lost ? VK_SUCCESS : device->next.WaitForFences(device->handle, count, fences, all, timeout);
  if (device->lost) return VK_ERROR_DEVICE_LOST;
  for (uint32_t i = 0; result == VK_SUCCESS && i < count; i++) {
    if (all || count == 1) convert_timestamps(device, fences[i]);
    else fence_status(device, fences[i]);
  }
  return result;
}

VkResult hook_WaitForFences(VkDevice handle, uint32_t count, const VkFence *fences, VkBool32 all, uint64_t timeout) {
  CALL(WaitForFences);
  Device *device = device_of(handle);
  note(&call, ",\"timeout\":" BIGINT, timeout);
  return finish(&call, fault_or_loss(&call, device) ?: wait_for_fences(device, count, fences, all, timeout));
}

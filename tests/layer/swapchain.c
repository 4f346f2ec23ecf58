// Real swapchains, held back by the played display. The driver frees an image as soon as it is presented, so the
// display rations how many the application may have, and the driver picks which.
#include "layer.h"

static _Atomic uint64_t presents;

void reset_presents(void) { presents = 0; }

static Display *display_of(VkSwapchainKHR swapchain) { return state_of(OBJECT_SwapchainKHR, swapchain); }

// The driver rejects images that differ from the window in size, so a smaller scripted extent gets a corner of them.
static VkExtent2D driver_extent(const Device *device, const VkSwapchainCreateInfoKHR *info) {
  VkExtent2D asked = info->imageExtent;
  if (!script.currentExtent.scripted) return asked;
  require(asked.width && asked.height, "vkCreateSwapchainKHR: the extent is empty (01689)");
  VkSurfaceCapabilitiesKHR real = {0};
  instance_of(device->gpu)->next.GetPhysicalDeviceSurfaceCapabilitiesKHR(device->gpu, info->surface, &real);
  return (VkExtent2D){MAX(asked.width, real.minImageExtent.width), MAX(asked.height, real.minImageExtent.height)};
}

VkResult hook_CreateSwapchainKHR(VkDevice handle, const VkSwapchainCreateInfoKHR *info, Allocator allocator,
                                 VkSwapchainKHR *out) {
  CALL(CreateSwapchainKHR);
  Device *device = device_of(handle);
  note(&call, ",\"extent\":[%u,%u],\"format\":%u,\"presentMode\":%u,\"minImageCount\":%u,\"oldSwapchain\":" BIGINT,
       info->imageExtent.width, info->imageExtent.height, info->imageFormat, info->presentMode, info->minImageCount,
       (uint64_t)info->oldSwapchain);
  VkSwapchainCreateInfoKHR real = *info;
  real.imageExtent = driver_extent(device, info);
  real.imageSharingMode =
      note_sharing(&call, info->imageSharingMode, info->pQueueFamilyIndices, info->queueFamilyIndexCount);
  VkResult result = fault(&call, device) ?: device->next.CreateSwapchainKHR(handle, &real, allocator, out);
  if (result) return finish(&call, result);

  Display *display = track(OBJECT_SwapchainKHR, *out, device, sizeof *display);
  display->fifo = info->presentMode >= VK_PRESENT_MODE_FIFO_KHR;
  device->next.GetSwapchainImagesKHR(handle, *out, &display->images, NULL);
  note(&call, ",\"swapchain\":" BIGINT ",\"imageCount\":%u", (uint64_t)*out, display->images);
  return finish(&call, VK_SUCCESS);
}

void hook_DestroySwapchainKHR(VkDevice handle, VkSwapchainKHR swapchain, Allocator allocator) {
  CALL(DestroySwapchainKHR);
  note(&call, ",\"swapchain\":" BIGINT, (uint64_t)swapchain);
  advance_displays();
  if (untrack(OBJECT_SwapchainKHR, swapchain)) {
    device_of(handle)->next.DestroySwapchainKHR(handle, swapchain, allocator);
  }
  finish(&call, VK_SUCCESS);
}

VkResult hook_AcquireNextImageKHR(VkDevice handle, VkSwapchainKHR swapchain, uint64_t timeout, VkSemaphore semaphore,
                                  VkFence fence, uint32_t *out) {
  CALL(AcquireNextImageKHR);
  Device *device = device_of(handle);
  Display *display = display_of(swapchain);
  note(&call, ",\"swapchain\":" BIGINT ",\"timeout\":" BIGINT, (uint64_t)swapchain, timeout);
  VkResult scripted = fault_or_loss(&call, device);
  if (scripted && scripted != VK_SUBOPTIMAL_KHR) return finish(&call, scripted);

  VkResult result = await_display(device, display, 0, deadline_after(timeout));
  if (result) return finish(&call, result == VK_TIMEOUT && !timeout ? VK_NOT_READY : result);
  {
    HOLD(&device->queue_lock); // the driver may signal the fence through its queue
    result = device->next.AcquireNextImageKHR(handle, swapchain, timeout, semaphore, fence, out);
  }
  if (result == VK_SUCCESS || result == VK_SUBOPTIMAL_KHR) {
    display->acquired++;
    if (fence) ((Job *)state_of(OBJECT_Fence, fence))->of_acquire = true;
    note(&call, ",\"imageIndex\":%u", *out);
  }
  return finish(&call, result ?: scripted);
}

static VkResult present_to_driver(Device *device, VkPresentInfoKHR info) {
  HOLD(&device->queue_lock);
  Chain chain = strip_chain(&info);
  VkResult result = device->next.QueuePresentKHR(device->real_queue, &info);
  restore_chain(&chain);
  return result;
}

// With these results a present still waits on its semaphores and gives back its image.
static bool is_enqueued(VkResult result) {
  return result == VK_SUCCESS || result == VK_SUBOPTIMAL_KHR || result == VK_ERROR_OUT_OF_DATE_KHR ||
         result == VK_ERROR_SURFACE_LOST_KHR;
}

static uint64_t present_id(const VkPresentInfoKHR *info, uint32_t index) {
  const VkPresentIdKHR *ids = find_struct(info, VK_STRUCTURE_TYPE_PRESENT_ID_KHR);
  return ids && ids->pPresentIds ? ids->pPresentIds[index] : 0;
}

VkResult hook_QueuePresentKHR(VkQueue handle, const VkPresentInfoKHR *info) {
  CALL(QueuePresentKHR);
  const Queue *queue = (Queue *)handle;
  Device *device = queue->device;
  uint64_t ordinal = ++presents;
  note_queue(&call, queue);
  note(&call, ",\"swapchain\":" BIGINT ",\"imageIndex\":%u,\"waitSemaphores\":%u", (uint64_t)info->pSwapchains[0],
       info->pImageIndices[0], info->waitSemaphoreCount);
  note(&call, ",\"ordinal\":%" PRIu64 ",\"presentId\":" BIGINT, ordinal, present_id(info, 0));
  require(script.queueFamilies.list[queue->family].present, "vkQueuePresentKHR: the family cannot present (01292)");
  require(!present_id(info, 0) || device->features.present_id,
          "vkQueuePresentKHR: the presentId feature is not enabled (06235)");

  VkResult scripted = fault_or_loss(&call, device);
  if (!is_enqueued(scripted)) return finish(&call, scripted);
  VkResult real = present_to_driver(device, *info), result = scripted ?: real;
  for (uint32_t i = 0; i < info->swapchainCount; i++) {
    Display *display = display_of(info->pSwapchains[i]);
    if (result >= 0) queue_frame(display, ordinal, present_id(info, i));
    display->acquired--;
    if (info->pResults) info->pResults[i] = result;
  }
  return finish(&call, result);
}

VkResult hook_WaitForPresentKHR(VkDevice handle, VkSwapchainKHR swapchain, uint64_t id, uint64_t timeout) {
  CALL(WaitForPresentKHR);
  Device *device = device_of(handle);
  note(&call, ",\"swapchain\":" BIGINT, (uint64_t)swapchain);
  note(&call, ",\"presentId\":" BIGINT ",\"timeout\":" BIGINT, id, timeout);
  require(device->features.present_wait, "vkWaitForPresentKHR: the presentWait feature is not enabled (06234)");
  VkResult result = fault_or_loss(&call, device);
  if (!result && id) result = await_display(device, display_of(swapchain), id, deadline_after(timeout));
  return finish(&call, result);
}

// Plays any number of queues on the driver's one. Work runs in the order submitted, which satisfies every wait on a
// binary semaphore, as its signal must be submitted first.
#include "layer.h"

void create_queues(Device *device, const VkDeviceCreateInfo *info) {
  pthread_mutex_init(&device->queue_lock, NULL);
  device->next.GetDeviceQueue(device->handle, 0, 0, &device->real_queue);
  *(void **)device->real_queue = dispatch_key(device->handle); // the loader does this only for queues that it sees
  for (uint32_t i = 0; i < info->queueCreateInfoCount; i++) {
    const VkDeviceQueueCreateInfo *family = &info->pQueueCreateInfos[i];
    device->queues = reallocarray(device->queues, device->queue_count + family->queueCount, sizeof(Queue));
    for (uint32_t index = 0; index < family->queueCount; index++) {
      Queue queue = {dispatch_key(device->handle), device, family->queueFamilyIndex, index, priority_of(family), {0}};
      device->queues[device->queue_count++] = queue;
    }
  }
}

static VkQueue find_queue(Device *device, uint32_t family, uint32_t index) {
  for (Queue *queue = device->queues; queue < device->queues + device->queue_count; queue++) {
    if (queue->family == family && queue->index == index) return (VkQueue)queue;
  }
  require(false, "Queue %u of family %u was not asked for when the device was created", index, family);
  return VK_NULL_HANDLE;
}

void hook_GetDeviceQueue(VkDevice handle, uint32_t family, uint32_t index, VkQueue *out) {
  CALL(GetDeviceQueue);
  *out = find_queue(device_of(handle), family, index);
  finish(&call, VK_SUCCESS);
}

void hook_GetDeviceQueue2(VkDevice handle, const VkDeviceQueueInfo2 *info, VkQueue *out) {
  CALL(GetDeviceQueue2);
  *out = find_queue(device_of(handle), info->queueFamilyIndex, info->queueIndex);
  finish(&call, VK_SUCCESS);
}

void note_queue(Call *call, const Queue *queue) {
  note(call, ",\"queue\":" BIGINT ",\"family\":%u,\"index\":%u", (uint64_t)queue, queue->family, queue->index);
}

static VkResult submit(const Queue *queue, uint32_t count, const VkSubmitInfo *submits, VkFence fence) {
  Device *device = queue->device;
  HOLD(&device->queue_lock);
  submit_job(queue, fence);
  submit_timestamps(queue, submits, count, fence);
  return device->next.QueueSubmit(device->real_queue, count, submits, fence);
}

VkResult hook_QueueSubmit(VkQueue handle, uint32_t count, const VkSubmitInfo *submits, VkFence fence) {
  CALL(QueueSubmit);
  const Queue *queue = (Queue *)handle;
  uint32_t buffers = 0, waits = 0, signals = 0;
  for (uint32_t i = 0; i < count; i++) {
    buffers += submits[i].commandBufferCount;
    waits += submits[i].waitSemaphoreCount;
    signals += submits[i].signalSemaphoreCount;
  }
  note_queue(&call, queue);
  note(&call, ",\"commandBuffers\":%u,\"waitSemaphores\":%u,\"signalSemaphores\":%u", buffers, waits, signals);
  return finish(&call, fault_or_loss(&call, queue->device) ?: submit(queue, count, submits, fence));
}

VkResult drain(Device *device) {
  HOLD(&device->queue_lock);
  await_jobs(device);
  VkResult result = device->next.QueueWaitIdle(device->real_queue);
  convert_timestamps(device, VK_NULL_HANDLE);
  return result;
}

VkResult hook_QueueWaitIdle(VkQueue handle) {
  CALL(QueueWaitIdle);
  const Queue *queue = (Queue *)handle;
  note_queue(&call, queue);
  return finish(&call, fault_or_loss(&call, queue->device) ?: drain(queue->device));
}

VkResult hook_DeviceWaitIdle(VkDevice handle) {
  CALL(DeviceWaitIdle);
  Device *device = device_of(handle);
  return finish(&call, fault_or_loss(&call, device) ?: drain(device));
}

// The rest are hooked because the driver would crash on a played queue's handle.

#define ON_REAL_QUEUE(device, name, ...) \
  ({ \
    HOLD(&(device)->queue_lock); \
    (device)->next.name((device)->real_queue, ##__VA_ARGS__); \
  })

#define QUEUE_WORK(name, Info) \
  VkResult hook_##name(VkQueue handle, uint32_t count, const Info *infos, VkFence fence) { \
    CALL(name); \
    Device *device = device_of(handle); \
    return finish(&call, fault_or_loss(&call, device) ?: ON_REAL_QUEUE(device, name, count, infos, fence)); \
  }

#define QUEUE_LABEL(name, parameters, ...) \
  void hook_##name parameters { \
    CALL(name); \
    Device *device = device_of(handle); \
    ON_REAL_QUEUE(device, name, ##__VA_ARGS__); \
    finish(&call, VK_SUCCESS); \
  }

QUEUE_WORK(QueueSubmit2, VkSubmitInfo2)
QUEUE_WORK(QueueBindSparse, VkBindSparseInfo)
QUEUE_LABEL(QueueBeginDebugUtilsLabelEXT, (VkQueue handle, const VkDebugUtilsLabelEXT *label), label)
QUEUE_LABEL(QueueInsertDebugUtilsLabelEXT, (VkQueue handle, const VkDebugUtilsLabelEXT *label), label)
QUEUE_LABEL(QueueEndDebugUtilsLabelEXT, (VkQueue handle))

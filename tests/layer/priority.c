// Global priority: what a family lists, and what the driver grants.
#include "layer.h"

enum { LOWEST = VK_QUEUE_GLOBAL_PRIORITY_LOW_KHR, HIGHEST = VK_QUEUE_GLOBAL_PRIORITY_REALTIME_KHR };

void list_priorities(const Family *family, VkQueueFamilyGlobalPriorityPropertiesKHR *out) {
  uint32_t count = 0;
  for (uint32_t priority = LOWEST; priority <= HIGHEST; priority *= 2) {
    if (family->priorities & priority) out->priorities[count++] = priority;
  }
  out->priorityCount = script.globalPriority.reportedCount ?: count;
}

static const VkDeviceQueueGlobalPriorityCreateInfoKHR *request_of(const VkDeviceQueueCreateInfo *queue) {
  return find_struct(queue, VK_STRUCTURE_TYPE_DEVICE_QUEUE_GLOBAL_PRIORITY_CREATE_INFO_KHR);
}

uint32_t priority_of(const VkDeviceQueueCreateInfo *queue) {
  return request_of(queue) ? request_of(queue)->globalPriority : VK_QUEUE_GLOBAL_PRIORITY_MEDIUM_KHR;
}

VkResult judge_priority(const VkDeviceQueueCreateInfo *queue, bool query_enabled) {
  const VkDeviceQueueGlobalPriorityCreateInfoKHR *request = request_of(queue);
  if (!request) return VK_SUCCESS;
  uint32_t priority = request->globalPriority;
  require(priority >= LOWEST && priority <= HIGHEST && !(priority & (priority - 1)),
          "vkCreateDevice: %u is not a global priority", priority);

  if (script.globalPriority.refuseAll) return script.globalPriority.refuseAll;
  if (!(script.queueFamilies.list[queue->queueFamilyIndex].priorities & priority)) {
    if (script.globalPriority.unlisted) return script.globalPriority.unlisted;
    if (query_enabled) return VK_ERROR_INITIALIZATION_FAILED;
  }
  return priority > (script.globalPriority.ceiling ?: HIGHEST) ? VK_ERROR_NOT_PERMITTED_KHR : VK_SUCCESS;
}

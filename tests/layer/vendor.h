// What the layer plays but older Vulkan headers do not declare.
#pragma once

#include <vulkan/vulkan.h>

#ifndef VK_VERSION_1_4
#define VK_API_VERSION_1_4 VK_MAKE_API_VERSION(0, 1, 4, 0)
#define VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_4_FEATURES 55
#define VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_4_PROPERTIES 56
#endif

#ifndef VK_QCOM_queue_perf_hint
#define VK_QCOM_QUEUE_PERF_HINT_EXTENSION_NAME "VK_QCOM_queue_perf_hint"
#define VK_STRUCTURE_TYPE_PERF_HINT_INFO_QCOM 1000302000
#define VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_QUEUE_PERF_HINT_FEATURES_QCOM 1000302001
#define VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_QUEUE_PERF_HINT_PROPERTIES_QCOM 1000302002
#define VK_PERF_HINT_TYPE_FREQUENCY_MIN_QCOM 1
#define VK_PERF_HINT_TYPE_FREQUENCY_MAX_QCOM 2
#define VK_PERF_HINT_TYPE_FREQUENCY_SCALED_QCOM 3

typedef struct {
  VkStructureType sType;
  void *pNext;
  uint32_t type;
  uint32_t scale;
} VkPerfHintInfoQCOM;

typedef struct {
  VkStructureType sType;
  void *pNext;
  VkQueueFlags supportedQueues;
} VkPhysicalDeviceQueuePerfHintPropertiesQCOM;

typedef VkResult (*PFN_vkQueueSetPerfHintQCOM)(VkQueue, const VkPerfHintInfoQCOM *);
#endif

#ifndef VK_AMD_anti_lag
#define VK_AMD_ANTI_LAG_EXTENSION_NAME "VK_AMD_anti_lag"
#define VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_ANTI_LAG_FEATURES_AMD 1000476000
#define VK_STRUCTURE_TYPE_ANTI_LAG_DATA_AMD 1000476001
#define VK_STRUCTURE_TYPE_ANTI_LAG_PRESENTATION_INFO_AMD 1000476002
#define VK_ANTI_LAG_MODE_ON_AMD 1
#define VK_ANTI_LAG_MODE_OFF_AMD 2
#define VK_ANTI_LAG_STAGE_INPUT_AMD 0
#define VK_ANTI_LAG_STAGE_PRESENT_AMD 1

typedef struct {
  VkStructureType sType;
  void *pNext;
  uint32_t stage;
  uint64_t frameIndex;
} VkAntiLagPresentationInfoAMD;

typedef struct {
  VkStructureType sType;
  const void *pNext;
  uint32_t mode;
  uint32_t maxFPS;
  const VkAntiLagPresentationInfoAMD *pPresentationInfo;
} VkAntiLagDataAMD;

typedef void (*PFN_vkAntiLagUpdateAMD)(VkDevice, const VkAntiLagDataAMD *);
#endif

// The create info only passes through, so the layer needs no window system's headers.
typedef VkResult (*PFN_vkCreateXlibSurfaceKHR)(VkInstance, const void *, const VkAllocationCallbacks *, VkSurfaceKHR *);
typedef PFN_vkCreateXlibSurfaceKHR PFN_vkCreateXcbSurfaceKHR, PFN_vkCreateWaylandSurfaceKHR;

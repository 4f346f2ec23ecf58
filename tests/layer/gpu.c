// What a GPU says of itself: properties, features and queue families.
#include "layer.h"

uint32_t gpu_index(VkPhysicalDevice gpu) {
  Instance *instance = instance_of(gpu);
  for (uint32_t i = 0; i < MAX_GPUS; i++) {
    if (instance->gpus[i] == gpu) return i;
  }
  return 0;
}

// Vulkan 1.4 has global priority in core, so a route that is not core must stop short of it.
static uint32_t route_version(uint32_t real) {
  if (script.globalPriority.core == OFFERED) return MAX(real, VK_API_VERSION_1_4);
  return script.globalPriority.core == HIDDEN && real >= VK_API_VERSION_1_4 ? VK_API_VERSION_1_3 : real;
}

VkPhysicalDeviceProperties gpu_properties(VkPhysicalDevice gpu) {
  VkPhysicalDeviceProperties properties;
  instance_of(gpu)->next.GetPhysicalDeviceProperties(gpu, &properties);
  properties.apiVersion = script.apiVersion ?: route_version(properties.apiVersion);

  uint32_t index = gpu_index(gpu);
  if (index < script.gpus.count) {
    copy_word(script.gpuNames, index, properties.deviceName, sizeof properties.deviceName);
    properties.deviceType = script.gpus.list[index].type;
    properties.apiVersion = script.gpus.list[index].apiVersion ?: properties.apiVersion;
  }

  VkPhysicalDeviceLimits *limits = &properties.limits;
#define OVERRIDE(limit) limits->limit = (uint64_t)script.limits.limit ?: limits->limit
  OVERRIDE(maxMemoryAllocationCount);
  OVERRIDE(nonCoherentAtomSize);
  OVERRIDE(minUniformBufferOffsetAlignment);
  OVERRIDE(minStorageBufferOffsetAlignment);
  OVERRIDE(maxUniformBufferRange);
  OVERRIDE(maxStorageBufferRange);
  OVERRIDE(maxPushConstantsSize);
  if (script.timestamps.periodFemtoseconds) limits->timestampPeriod = script.timestamps.periodFemtoseconds / 1e6;
  for (uint32_t family = 0; family < script.queueFamilies.count; family++) {
    if (!timestamp_bits(family)) limits->timestampComputeAndGraphics = VK_FALSE;
  }
  return properties;
}

void hook_GetPhysicalDeviceProperties(VkPhysicalDevice gpu, VkPhysicalDeviceProperties *out) {
  CALL(GetPhysicalDeviceProperties);
  *out = gpu_properties(gpu);
  finish(&call, VK_SUCCESS);
}

void hook_GetPhysicalDeviceProperties2(VkPhysicalDevice gpu, VkPhysicalDeviceProperties2 *out) {
  CALL(GetPhysicalDeviceProperties2);
  check_chain(&call, gpu, out, NULL);
  Chain chain = strip_chain(out);
  instance_of(gpu)->next.GetPhysicalDeviceProperties2(gpu, out);
  restore_chain(&chain);
  out->properties = gpu_properties(gpu);

  VkPhysicalDeviceQueuePerfHintPropertiesQCOM *hints =
      find_struct(out, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_QUEUE_PERF_HINT_PROPERTIES_QCOM);
  if (hints) hints->supportedQueues = script.perfHint.supportedQueues;
  VkPhysicalDevicePortabilitySubsetPropertiesKHR *subset =
      find_struct(out, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PORTABILITY_SUBSET_PROPERTIES_KHR);
  if (subset) subset->minVertexInputBindingStrideAlignment = 4;
  finish(&call, VK_SUCCESS);
}

static void set_feature(VkPhysicalDeviceFeatures2 *features, VkStructureType type, bool value) {
  VkBool32 *feature = find_feature(features, type);
  if (feature) *feature = value;
}

void hook_GetPhysicalDeviceFeatures2(VkPhysicalDevice gpu, VkPhysicalDeviceFeatures2 *out) {
  CALL(GetPhysicalDeviceFeatures2);
  check_chain(&call, gpu, out, NULL);
  Chain chain = strip_chain(out);
  instance_of(gpu)->next.GetPhysicalDeviceFeatures2(gpu, out);
  restore_chain(&chain);
  set_feature(out, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_QUEUE_PERF_HINT_FEATURES_QCOM, script.perfHint.feature);
  set_feature(out, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_ANTI_LAG_FEATURES_AMD, script.antiLag.feature);
  set_feature(out, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_GLOBAL_PRIORITY_QUERY_FEATURES_KHR, true);
  set_feature(out, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_4_FEATURES, true); // globalPriorityQuery
  set_feature(out, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PRESENT_ID_FEATURES_KHR, true);
  set_feature(out, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PRESENT_WAIT_FEATURES_KHR, true);
  finish(&call, VK_SUCCESS);
}

uint32_t timestamp_bits(uint32_t family) {
  int64_t bits = script.queueFamilies.list[family].timestampValidBits;
  return bits < 0 ? script.timestamps.validBits : bits;
}

static VkQueueFamilyProperties family_properties(uint32_t index) {
  const Family *family = &script.queueFamilies.list[index];
  return (VkQueueFamilyProperties){family->flags, family->count, timestamp_bits(index), {1, 1, 1}};
}

void hook_GetPhysicalDeviceQueueFamilyProperties(VkPhysicalDevice gpu, uint32_t *count, VkQueueFamilyProperties *out) {
  CALL(GetPhysicalDeviceQueueFamilyProperties);
  (void)gpu;
  *count = out ? MIN(*count, script.queueFamilies.count) : script.queueFamilies.count;
  for (uint32_t i = 0; out && i < *count; i++) out[i] = family_properties(i);
  finish(&call, VK_SUCCESS);
}

void hook_GetPhysicalDeviceQueueFamilyProperties2(VkPhysicalDevice gpu, uint32_t *count,
                                                  VkQueueFamilyProperties2 *out) {
  CALL(GetPhysicalDeviceQueueFamilyProperties2);
  *count = out ? MIN(*count, script.queueFamilies.count) : script.queueFamilies.count;
  for (uint32_t i = 0; out && i < *count; i++) {
    require(out[i].sType == VK_STRUCTURE_TYPE_QUEUE_FAMILY_PROPERTIES_2, "Queue family %u has the wrong sType", i);
    check_chain(&call, gpu, &out[i], NULL);
    out[i].queueFamilyProperties = family_properties(i);
    void *priorities = find_struct(&out[i], VK_STRUCTURE_TYPE_QUEUE_FAMILY_GLOBAL_PRIORITY_PROPERTIES_KHR);
    if (priorities) list_priorities(&script.queueFamilies.list[i], priorities);
  }
  finish(&call, VK_SUCCESS);
}

// Judges a request for a device against the script, then asks the driver for a plain device with its one queue.
#include "layer.h"

static bool wants(const VkDeviceCreateInfo *info, VkStructureType type) {
  const VkBool32 *feature = find_feature(info, type);
  return feature && *feature;
}

static Features wanted_features(const VkDeviceCreateInfo *info) {
  return (Features){
      .perf_hint = wants(info, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_QUEUE_PERF_HINT_FEATURES_QCOM),
      .anti_lag = wants(info, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_ANTI_LAG_FEATURES_AMD),
      .present_id = wants(info, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PRESENT_ID_FEATURES_KHR),
      .present_wait = wants(info, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PRESENT_WAIT_FEATURES_KHR),
      .priority_query = wants(info, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_GLOBAL_PRIORITY_QUERY_FEATURES_KHR) ||
                        wants(info, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_4_FEATURES),
  };
}

static void note_queue_request(Call *call, const VkDeviceQueueCreateInfo *queue) {
  note(call, "{\"family\":%u,\"count\":%u,\"priorities\":[", queue->queueFamilyIndex, queue->queueCount);
  for (uint32_t i = 0; i < queue->queueCount; i++) note(call, "%s%.7g", i ? "," : "", queue->pQueuePriorities[i]);
  const VkDeviceQueueGlobalPriorityCreateInfoKHR *request =
      find_struct(queue, VK_STRUCTURE_TYPE_DEVICE_QUEUE_GLOBAL_PRIORITY_CREATE_INFO_KHR);
  if (request) note(call, "],\"globalPriority\":%u}", request->globalPriority);
  else note(call, "],\"globalPriority\":null}");
}

static void note_request(Call *call, VkPhysicalDevice gpu, const VkDeviceCreateInfo *info) {
  note(call, ",\"gpu\":%u", gpu_index(gpu));
  note_strings(call, "extensions", info->ppEnabledExtensionNames, info->enabledExtensionCount);

  uint32_t types[MAX_CHAIN], count = 0;
  for (const VkBaseInStructure *link = info->pNext; link && count < MAX_CHAIN; link = link->pNext) {
    if (link->sType != VK_STRUCTURE_TYPE_LOADER_DEVICE_CREATE_INFO) types[count++] = link->sType;
  }
  note_numbers(call, "chain", types, count);

  Features features = wanted_features(info);
  note(call, ",\"features\":{\"globalPriorityQuery\":%s,\"queuePerfHint\":%s,\"antiLag\":%s",
       BOOLEAN(features.priority_query), BOOLEAN(features.perf_hint), BOOLEAN(features.anti_lag));
  note(call, ",\"presentId\":%s,\"presentWait\":%s}", BOOLEAN(features.present_id), BOOLEAN(features.present_wait));

  note(call, ",\"queues\":[");
  for (uint32_t i = 0; i < info->queueCreateInfoCount; i++) {
    if (i) note(call, ",");
    note_queue_request(call, &info->pQueueCreateInfos[i]);
  }
  note(call, "]");
}

static VkResult judge_extensions(VkPhysicalDevice gpu, const VkDeviceCreateInfo *info) {
  for (uint32_t i = 0; i < info->enabledExtensionCount; i++) {
    const char *name = info->ppEnabledExtensionNames[i];
    if (!require(is_offered(gpu, name), "vkCreateDevice: %s is not offered", name)) {
      return VK_ERROR_EXTENSION_NOT_PRESENT;
    }
  }
  require(script.portabilitySubset != OFFERED || is_enabled(info, VK_KHR_PORTABILITY_SUBSET_EXTENSION_NAME),
          "vkCreateDevice: VK_KHR_portability_subset must be enabled where it is offered (04451)");
  return VK_SUCCESS;
}

static VkResult judge_features(Features features) {
  // Unscripted anti-lag may come from Mesa's layer, which then answers for the feature.
  bool missing = (features.perf_hint && !script.perfHint.feature) ||
                 (features.anti_lag && script.antiLag.offer != UNSCRIPTED && !script.antiLag.feature);
  require(!missing, "vkCreateDevice: a feature is enabled that the GPU lacks");
  return missing ? VK_ERROR_FEATURE_NOT_PRESENT : VK_SUCCESS;
}

static VkResult judge_queues(const Call *call, VkPhysicalDevice gpu, const VkDeviceCreateInfo *info) {
  VkResult result = VK_SUCCESS;
  bool seen[MAX_FAMILIES] = {false};
  for (uint32_t i = 0; i < info->queueCreateInfoCount; i++) {
    const VkDeviceQueueCreateInfo *queue = &info->pQueueCreateInfos[i];
    uint32_t family = queue->queueFamilyIndex;
    if (!require(family < script.queueFamilies.count, "vkCreateDevice: there is no family %u (00381)", family)) {
      return VK_ERROR_INITIALIZATION_FAILED;
    }
    require(queue->sType == VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, "vkCreateDevice: a queue has the wrong sType");
    require(!seen[family], "vkCreateDevice: family %u appears twice (02802)", family);
    seen[family] = true;
    require(queue->queueCount && queue->queueCount <= script.queueFamilies.list[family].count,
            "vkCreateDevice: family %u cannot give %u queues (00382)", family, queue->queueCount);
    for (uint32_t j = 0; j < queue->queueCount; j++) {
      float priority = queue->pQueuePriorities[j];
      require(priority >= 0 && priority <= 1, "vkCreateDevice: priority %g is outside 0 to 1 (00383)", priority);
    }
    check_chain(call, gpu, queue, info);
    result = result ?: judge_priority(queue, wanted_features(info).priority_query);
  }
  return result;
}

static VkResult create_plain_device(VkPhysicalDevice gpu, const VkDeviceCreateInfo *info, Allocator allocator,
                                    VkDevice *out) {
  const char *extensions[info->enabledExtensionCount + 1];
  VkDeviceCreateInfo plain = *info;
  plain.ppEnabledExtensionNames = extensions;
  plain.enabledExtensionCount = 0;
  for (uint32_t i = 0; i < info->enabledExtensionCount; i++) {
    const char *name = info->ppEnabledExtensionNames[i];
    if (!is_played(name)) extensions[plain.enabledExtensionCount++] = name;
  }
  plain.queueCreateInfoCount = 1;
  plain.pQueueCreateInfos = &(VkDeviceQueueCreateInfo){
      .sType = VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, .queueCount = 1, .pQueuePriorities = &(float){1}};

  Chain chain = strip_chain(&plain);
  VkResult result = instance_of(gpu)->next.CreateDevice(gpu, &plain, allocator, out);
  restore_chain(&chain);
  return result;
}

static VkResult create_device(VkPhysicalDevice gpu, const VkDeviceCreateInfo *info, Allocator allocator,
                              VkDevice *out) {
  VkLayerDeviceCreateInfo *link = (void *)info;
  do link = find_struct(link, VK_STRUCTURE_TYPE_LOADER_DEVICE_CREATE_INFO);
  while (link->function != VK_LAYER_LINK_INFO);
  PFN_vkGetDeviceProcAddr get = link->u.pLayerInfo->pfnNextGetDeviceProcAddr;
  link->u.pLayerInfo = link->u.pLayerInfo->pNext;

  VkResult result = create_plain_device(gpu, info, allocator, out);
  if (result) return result;
  Device *device = track(OBJECT_Device, dispatch_key(*out), NULL, sizeof *device);
  device->handle = *out;
  device->gpu = gpu;
  device->features = wanted_features(info);
  device->extensions.perf_hint = is_enabled(info, VK_QCOM_QUEUE_PERF_HINT_EXTENSION_NAME);
  device->extensions.anti_lag = is_enabled(info, VK_AMD_ANTI_LAG_EXTENSION_NAME);
  device->extensions.present_wait = is_enabled(info, VK_KHR_PRESENT_WAIT_EXTENSION_NAME);
  device->atom_size = gpu_properties(gpu).limits.nonCoherentAtomSize;
  load_device_commands(&device->next, *out, get);
  create_queues(device, info);
  return VK_SUCCESS;
}

VkResult hook_CreateDevice(VkPhysicalDevice gpu, const VkDeviceCreateInfo *info, Allocator allocator, VkDevice *out) {
  CALL(CreateDevice);
  note_request(&call, gpu, info);
  check_chain(&call, gpu, info, info);
  VkResult refusal = judge_extensions(gpu, info) ?: judge_features(wanted_features(info));
  refusal = refusal ?: judge_queues(&call, gpu, info);
  return finish(&call, fault(&call, NULL) ?: refusal ?: create_device(gpu, info, allocator, out));
}

void hook_DestroyDevice(VkDevice handle, Allocator allocator) {
  CALL(DestroyDevice);
  Device *device = device_of(handle);
  PFN_vkDestroyDevice destroy = device->next.DestroyDevice;
  forget_timestamps(device);
  forget_children(device);
  free(device->queues);
  untrack(OBJECT_Device, dispatch_key(handle));
  destroy(handle, allocator);
  finish(&call, VK_SUCCESS);
}

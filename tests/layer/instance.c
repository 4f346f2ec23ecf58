// Instances, and the GPUs that they list.
#include "layer.h"

static VkResult create_instance(const VkInstanceCreateInfo *info, Allocator allocator, VkInstance *out) {
  for (uint32_t i = 0; i < info->enabledExtensionCount; i++) {
    const char *name = info->ppEnabledExtensionNames[i];
    if (has_word(script.hideInstanceExtensions, name)) return VK_ERROR_EXTENSION_NOT_PRESENT;
  }
  VkLayerInstanceCreateInfo *link = (void *)info;
  do link = find_struct(link, VK_STRUCTURE_TYPE_LOADER_INSTANCE_CREATE_INFO);
  while (link->function != VK_LAYER_LINK_INFO);
  PFN_vkGetInstanceProcAddr get = link->u.pLayerInfo->pfnNextGetInstanceProcAddr;
  link->u.pLayerInfo = link->u.pLayerInfo->pNext;

  VkResult result = ((PFN_vkCreateInstance)get(NULL, "vkCreateInstance"))(info, allocator, out);
  if (result) return result;
  Instance *instance = track(OBJECT_Instance, dispatch_key(*out), NULL, sizeof *instance);
  instance->api_version = info->pApplicationInfo ? info->pApplicationInfo->apiVersion : 0;
  load_instance_commands(&instance->next, *out, get);
  return VK_SUCCESS;
}

VkResult hook_CreateInstance(const VkInstanceCreateInfo *info, Allocator allocator, VkInstance *out) {
  CALL(CreateInstance);
  note(&call, ",\"apiVersion\":%u", info->pApplicationInfo ? info->pApplicationInfo->apiVersion : 0);
  note(&call, ",\"flags\":%u", info->flags);
  note_strings(&call, "extensions", info->ppEnabledExtensionNames, info->enabledExtensionCount);
  return finish(&call, fault(&call, NULL) ?: create_instance(info, allocator, out));
}

void hook_DestroyInstance(VkInstance handle, Allocator allocator) {
  CALL(DestroyInstance);
  PFN_vkDestroyInstance destroy = instance_of(handle)->next.DestroyInstance;
  untrack(OBJECT_Instance, dispatch_key(handle));
  destroy(handle, allocator);
  finish(&call, VK_SUCCESS);
}

static VkResult list_gpus(VkInstance handle, uint32_t *count, VkPhysicalDevice *out) {
  Instance *instance = instance_of(handle);
  uint32_t length = MAX_GPUS;
  VkResult result = instance->next.EnumeratePhysicalDevices(handle, &length, instance->gpus);
  if (result < 0) return result;
  if (script.gpus.scripted) length = MIN(length, script.gpus.count);
  if (!out && length && atomic_exchange(&script.growing.physicalDevices, false)) length--;
  return enumerate(instance->gpus, length, sizeof *out, count, out);
}

VkResult hook_EnumeratePhysicalDevices(VkInstance handle, uint32_t *count, VkPhysicalDevice *out) {
  CALL(EnumeratePhysicalDevices);
  return finish(&call, fault(&call, NULL) ?: list_gpus(handle, count, out));
}

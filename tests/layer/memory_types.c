// The memory types on offer. Each is really the driver's first, which is device-local, mappable and coherent.
#include "layer.h"

static bool is_scripted(void) { return script.memory.discrete || script.memory.cachedNonCoherent; }

static uint32_t list_types(VkMemoryType *types) {
  bool discrete = script.memory.discrete;
  VkMemoryPropertyFlags local = VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT, coherent = VK_MEMORY_PROPERTY_HOST_COHERENT_BIT;
  VkMemoryPropertyFlags host = VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT | (discrete ? 0 : local);
  VkMemoryPropertyFlags cached = host | VK_MEMORY_PROPERTY_HOST_CACHED_BIT;
  uint32_t count = 0, host_heap = discrete;
  if (discrete) types[count++] = (VkMemoryType){local, 0};
  if (is_scripted()) {
    types[count++] = (VkMemoryType){host | (script.memory.uncachedNonCoherent ? 0 : coherent), host_heap};
  }
  types[count++] = (VkMemoryType){cached | (script.memory.cachedNonCoherent ? 0 : coherent), host_heap};
  return count;
}

// Zero if there is no such type.
VkMemoryPropertyFlags memory_type_flags(uint32_t index) {
  VkMemoryType types[VK_MAX_MEMORY_TYPES];
  return index < list_types(types) ? types[index].propertyFlags : 0;
}

static void play_properties(VkPhysicalDeviceMemoryProperties *properties) {
  properties->memoryTypeCount = list_types(properties->memoryTypes);
  properties->memoryHeapCount = script.memory.discrete ? 2 : 1;
  properties->memoryHeaps[1] = (VkMemoryHeap){.size = properties->memoryHeaps[0].size};
}

static void play_requirements(VkMemoryRequirements *requirements) {
  VkMemoryType types[VK_MAX_MEMORY_TYPES];
  requirements->memoryTypeBits = (1u << list_types(types)) - 1;
  VkDeviceSize uniform = script.limits.minUniformBufferOffsetAlignment;
  VkDeviceSize storage = script.limits.minStorageBufferOffsetAlignment;
  requirements->alignment = MAX(requirements->alignment, MAX(uniform, storage));
}

#define PROPERTIES(name, Out, properties) \
  void hook_##name(VkPhysicalDevice gpu, Out *out) { \
    CALL(name); \
    instance_of(gpu)->next.name(gpu, out); \
    play_properties(properties); \
    finish(&call, VK_SUCCESS); \
  }

#define REQUIREMENTS(name, In, Out, requirements) \
  void hook_##name(VkDevice handle, In in, Out *out) { \
    CALL(name); \
    device_of(handle)->next.name(handle, in, out); \
    play_requirements(requirements); \
    finish(&call, VK_SUCCESS); \
  }

PROPERTIES(GetPhysicalDeviceMemoryProperties, VkPhysicalDeviceMemoryProperties, out)
PROPERTIES(GetPhysicalDeviceMemoryProperties2, VkPhysicalDeviceMemoryProperties2, &out->memoryProperties)
REQUIREMENTS(GetBufferMemoryRequirements, VkBuffer, VkMemoryRequirements, out)
REQUIREMENTS(GetImageMemoryRequirements, VkImage, VkMemoryRequirements, out)
REQUIREMENTS(GetBufferMemoryRequirements2, const VkBufferMemoryRequirementsInfo2 *, VkMemoryRequirements2,
             &out->memoryRequirements)
REQUIREMENTS(GetImageMemoryRequirements2, const VkImageMemoryRequirementsInfo2 *, VkMemoryRequirements2,
             &out->memoryRequirements)

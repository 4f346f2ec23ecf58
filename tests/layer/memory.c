// Allocation and mapping. An application that maps non-coherent memory gets a shadow copy, which meets the driver's
// bytes only in a flush or an invalidation.
#include "layer.h"

typedef struct {
  VkMemoryPropertyFlags flags;
  VkDeviceSize size, map_start, map_end;
  char *real;   // the driver's mapping of the whole allocation, while mapped
  char *shadow; // likewise, if not coherent
} Memory;

enum { MAP_ALIGNMENT = 4096 };

static VkResult allocate(Device *device, const VkMemoryAllocateInfo *info, Allocator allocator, VkDeviceMemory *out) {
  VkMemoryPropertyFlags flags = memory_type_flags(info->memoryTypeIndex);
  require(flags, "vkAllocateMemory: there is no memory type %u (01714)", info->memoryTypeIndex);
  int64_t limit = script.limits.maxMemoryAllocationCount;
  if (limit && device->allocations >= limit) return VK_ERROR_TOO_MANY_OBJECTS;

  VkMemoryAllocateInfo real = *info;
  real.memoryTypeIndex = 0;
  VkResult result = device->next.AllocateMemory(device->handle, &real, allocator, out);
  if (result) return result;
  device->allocations++;
  Memory *memory = track(OBJECT_DeviceMemory, *out, device, sizeof *memory);
  *memory = (Memory){.flags = flags, .size = info->allocationSize};
  return VK_SUCCESS;
}

VkResult hook_AllocateMemory(VkDevice handle, const VkMemoryAllocateInfo *info, Allocator allocator,
                             VkDeviceMemory *out) {
  CALL(AllocateMemory);
  Device *device = device_of(handle);
  note(&call, ",\"size\":%" PRIu64 ",\"memoryType\":%u,\"flags\":%u", info->allocationSize, info->memoryTypeIndex,
       memory_type_flags(info->memoryTypeIndex));
  return finish(&call, fault(&call, device) ?: allocate(device, info, allocator, out));
}

static void forget_mapping(VkDeviceMemory handle) {
  LOCKED;
  Memory *memory = state_of(OBJECT_DeviceMemory, handle);
  if (!memory) return;
  free(memory->shadow);
  memory->real = memory->shadow = NULL;
}

void hook_FreeMemory(VkDevice handle, VkDeviceMemory memory, Allocator allocator) {
  CALL(FreeMemory);
  Device *device = device_of(handle);
  forget_mapping(memory);
  if (untrack(OBJECT_DeviceMemory, memory)) {
    device->allocations--;
    device->next.FreeMemory(handle, memory, allocator);
  }
  finish(&call, VK_SUCCESS);
}

static VkResult map(Device *device, VkDeviceMemory handle, VkDeviceSize offset, VkDeviceSize size, void **out) {
  Memory *memory = state_of(OBJECT_DeviceMemory, handle);
  if (!require(memory && memory->flags & VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT,
               "vkMapMemory: the memory is not host-visible (00682)")) {
    return VK_ERROR_MEMORY_MAP_FAILED;
  }
  memory->map_start = offset;
  memory->map_end = size == VK_WHOLE_SIZE ? memory->size : offset + size;
  require(offset < memory->map_end && memory->map_end <= memory->size, "vkMapMemory: the range is outside the memory");

  VkResult result = device->next.MapMemory(device->handle, handle, 0, VK_WHOLE_SIZE, 0, (void **)&memory->real);
  if (result) return result;
  if (!(memory->flags & VK_MEMORY_PROPERTY_HOST_COHERENT_BIT)) {
    if (posix_memalign((void **)&memory->shadow, MAP_ALIGNMENT, memory->size)) abort();
    memset(memory->shadow, 0xCD, memory->size); // stale until invalidated
  }
  *out = (memory->shadow ?: memory->real) + offset;
  return VK_SUCCESS;
}

VkResult hook_MapMemory(VkDevice handle, VkDeviceMemory memory, VkDeviceSize offset, VkDeviceSize size,
                        VkMemoryMapFlags flags, void **out) {
  CALL(MapMemory);
  Device *device = device_of(handle);
  require(!flags, "vkMapMemory: flags must be 0");
  return finish(&call, fault(&call, device) ?: map(device, memory, offset, size, out));
}

void hook_UnmapMemory(VkDevice handle, VkDeviceMemory memory) {
  CALL(UnmapMemory);
  forget_mapping(memory);
  device_of(handle)->next.UnmapMemory(handle, memory);
  finish(&call, VK_SUCCESS);
}

static void synchronise(const Call *call, const Device *device, const VkMappedMemoryRange *range) {
  LOCKED;
  const char *command = command_names[call->command];
  const Memory *memory = state_of(OBJECT_DeviceMemory, range->memory);
  require(range->sType == VK_STRUCTURE_TYPE_MAPPED_MEMORY_RANGE, "%s: a range has the wrong sType", command);
  if (!require(memory && memory->real, "%s: the memory is not mapped (00684)", command)) return;

  VkDeviceSize start = range->offset, end = range->size == VK_WHOLE_SIZE ? memory->map_end : start + range->size;
  require(start % device->atom_size == 0 && (end % device->atom_size == 0 || end == memory->size),
          "%s: bytes %" PRIu64 " to %" PRIu64 " are not aligned to nonCoherentAtomSize (00687)", command, start, end);
  bool inside = memory->map_start <= start && start <= end && end <= memory->map_end;
  if (!require(inside, "%s: the range is outside the mapping (00685)", command) || !memory->shadow) return;

  char *real = memory->real + start, *shadow = memory->shadow + start;
  if (call->command == COMMAND_FlushMappedMemoryRanges) memcpy(real, shadow, end - start);
  else memcpy(shadow, real, end - start);
}

#define SYNCHRONISE(name) \
  VkResult hook_##name(VkDevice handle, uint32_t count, const VkMappedMemoryRange *ranges) { \
    CALL(name); \
    Device *device = device_of(handle); \
    VkResult result = fault(&call, device); \
    for (uint32_t i = 0; !result && i < count; i++) synchronise(&call, device, &ranges[i]); \
    return finish(&call, result); \
  }

SYNCHRONISE(FlushMappedMemoryRanges)
SYNCHRONISE(InvalidateMappedMemoryRanges)

VkResult hook_BindBufferMemory(VkDevice handle, VkBuffer buffer, VkDeviceMemory memory, VkDeviceSize offset) {
  CALL(BindBufferMemory);
  Device *device = device_of(handle);
  VkResult result = fault(&call, device) ?: device->next.BindBufferMemory(handle, buffer, memory, offset);
  if (!result) *(Binding *)state_of(OBJECT_Buffer, buffer) = (Binding){memory, offset};
  return finish(&call, result);
}

// Where the GPU keeps a byte of a buffer. Null unless the buffer is live and mapped.
char *driver_address(VkBuffer buffer, VkDeviceSize offset) {
  const Binding *binding = state_of(OBJECT_Buffer, buffer);
  const Memory *memory = binding ? state_of(OBJECT_DeviceMemory, binding->memory) : NULL;
  return memory && memory->real ? memory->real + binding->offset + offset : NULL;
}

import { array, u32, u64 } from "./fields.ts";
import { defineStruct, inline } from "./struct.ts";

export const MEMORY_PROPERTY_DEVICE_LOCAL_BIT = 0x1;
export const MEMORY_PROPERTY_HOST_VISIBLE_BIT = 0x2;
export const MEMORY_PROPERTY_HOST_COHERENT_BIT = 0x4;
export const MEMORY_PROPERTY_HOST_CACHED_BIT = 0x8;
export const MEMORY_PROPERTY_LAZILY_ALLOCATED_BIT = 0x10;
export const WHOLE_SIZE = 0xffff_ffff_ffff_ffffn;

const MemoryType = defineStruct("VkMemoryType", { size: 8, fields: { propertyFlags: u32(0), heapIndex: u32(4) } });

const MemoryHeap = defineStruct("VkMemoryHeap", { size: 16, fields: { size: u64(0) } });

export const PhysicalDeviceMemoryProperties = defineStruct("VkPhysicalDeviceMemoryProperties", {
  size: 520,
  fields: {
    memoryTypeCount: u32(0),
    memoryTypes: array(inline(4, MemoryType), 32),
    memoryHeaps: array(inline(264, MemoryHeap), 16),
  },
});

export const MemoryRequirements = defineStruct("VkMemoryRequirements", {
  size: 24,
  fields: { size: u64(0), alignment: u64(8), memoryTypeBits: u32(16) },
});

export const MemoryAllocateInfo = defineStruct("VkMemoryAllocateInfo", {
  sType: 5,
  size: 32,
  fields: { allocationSize: u64(16), memoryTypeIndex: u32(24) },
});

export const MappedMemoryRange = defineStruct("VkMappedMemoryRange", {
  sType: 6,
  size: 40,
  fields: { memory: u64(16), offset: u64(24), size: u64(32) },
});

import { pointer, u32, u64 } from "./fields.ts";
import { defineStruct } from "./struct.ts";

export const BUFFER_USAGE_TRANSFER_SRC_BIT = 0x1;
export const BUFFER_USAGE_TRANSFER_DST_BIT = 0x2;
export const BUFFER_USAGE_UNIFORM_BUFFER_BIT = 0x10;
export const BUFFER_USAGE_STORAGE_BUFFER_BIT = 0x20;
export const BUFFER_USAGE_INDEX_BUFFER_BIT = 0x40;
export const BUFFER_USAGE_VERTEX_BUFFER_BIT = 0x80;
export const BUFFER_USAGE_INDIRECT_BUFFER_BIT = 0x100;
export const SHARING_MODE_CONCURRENT = 1;

export const BufferCreateInfo = defineStruct("VkBufferCreateInfo", {
  sType: 12,
  size: 56,
  fields: {
    size: u64(24),
    usage: u32(32),
    sharingMode: u32(36),
    queueFamilyIndexCount: u32(40),
    pQueueFamilyIndices: pointer(48),
  },
});

export const BufferCopy = defineStruct("VkBufferCopy", {
  size: 24,
  fields: { srcOffset: u64(0), dstOffset: u64(8), size: u64(16) },
});

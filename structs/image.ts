import { array, pointer, u32, u64 } from "./fields.ts";
import { Extent3D, Offset3D } from "./geometry.ts";
import { defineStruct, inline } from "./struct.ts";

export const IMAGE_TYPE_2D = 1;
export const IMAGE_TYPE_3D = 2;
export const IMAGE_TILING_OPTIMAL = 0;
export const IMAGE_CREATE_CUBE_COMPATIBLE_BIT = 0x10;
export const IMAGE_VIEW_TYPE_2D = 1;
export const IMAGE_VIEW_TYPE_3D = 2;
export const IMAGE_VIEW_TYPE_CUBE = 3;
export const IMAGE_VIEW_TYPE_2D_ARRAY = 5;
export const IMAGE_VIEW_TYPE_CUBE_ARRAY = 6;
export const IMAGE_ASPECT_COLOR_BIT = 0x1;
export const IMAGE_ASPECT_DEPTH_BIT = 0x2;
export const IMAGE_USAGE_TRANSFER_SRC_BIT = 0x1;
export const IMAGE_USAGE_TRANSFER_DST_BIT = 0x2;
export const IMAGE_USAGE_SAMPLED_BIT = 0x4;
export const IMAGE_USAGE_STORAGE_BIT = 0x8;
export const IMAGE_USAGE_COLOR_ATTACHMENT_BIT = 0x10;
export const IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT = 0x20;
export const IMAGE_USAGE_TRANSIENT_ATTACHMENT_BIT = 0x40;
export const IMAGE_LAYOUT_UNDEFINED = 0;
export const IMAGE_LAYOUT_GENERAL = 1;
export const IMAGE_LAYOUT_COLOR_ATTACHMENT_OPTIMAL = 2;
export const IMAGE_LAYOUT_DEPTH_STENCIL_ATTACHMENT_OPTIMAL = 3;
export const IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL = 5;
export const IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL = 6;
export const IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL = 7;
export const IMAGE_LAYOUT_PRESENT_SRC_KHR = 1000001002;
export const QUEUE_FAMILY_IGNORED = 0xffffffff;

export const ImageCreateInfo = defineStruct("VkImageCreateInfo", {
  sType: 14,
  size: 88,
  fields: {
    flags: u32(16),
    imageType: u32(20),
    format: u32(24),
    extent: inline(28, Extent3D),
    mipLevels: u32(40),
    arrayLayers: u32(44),
    samples: u32(48),
    usage: u32(56),
    sharingMode: u32(60),
    queueFamilyIndexCount: u32(64),
    pQueueFamilyIndices: pointer(72),
  },
});

export const ImageSubresourceRange = defineStruct("VkImageSubresourceRange", {
  size: 20,
  fields: {
    aspectMask: u32(0),
    baseMipLevel: u32(4),
    levelCount: u32(8),
    baseArrayLayer: u32(12),
    layerCount: u32(16),
  },
});

export const ImageViewCreateInfo = defineStruct("VkImageViewCreateInfo", {
  sType: 15,
  size: 80,
  fields: { image: u64(24), viewType: u32(32), format: u32(36), subresourceRange: inline(56, ImageSubresourceRange) },
});

export const ImageMemoryBarrier = defineStruct("VkImageMemoryBarrier", {
  sType: 45,
  size: 72,
  fields: {
    srcAccessMask: u32(16),
    dstAccessMask: u32(20),
    oldLayout: u32(24),
    newLayout: u32(28),
    srcQueueFamilyIndex: u32(32),
    dstQueueFamilyIndex: u32(36),
    image: u64(40),
    subresourceRange: inline(48, ImageSubresourceRange),
  },
});

const ImageSubresourceLayers = defineStruct("VkImageSubresourceLayers", {
  size: 16,
  fields: { aspectMask: u32(0), mipLevel: u32(4), baseArrayLayer: u32(8), layerCount: u32(12) },
});

export const BufferImageCopy = defineStruct("VkBufferImageCopy", {
  size: 56,
  fields: {
    bufferOffset: u64(0),
    imageSubresource: inline(16, ImageSubresourceLayers),
    imageOffset: inline(32, Offset3D),
    imageExtent: inline(44, Extent3D),
  },
});

export const ImageCopy = defineStruct("VkImageCopy", {
  size: 68,
  fields: {
    srcSubresource: inline(0, ImageSubresourceLayers),
    srcOffset: inline(16, Offset3D),
    dstSubresource: inline(28, ImageSubresourceLayers),
    dstOffset: inline(44, Offset3D),
    extent: inline(56, Extent3D),
  },
});

export const ImageBlit = defineStruct("VkImageBlit", {
  size: 80,
  fields: {
    srcSubresource: inline(0, ImageSubresourceLayers),
    srcOffsets: array(inline(16, Offset3D), 2),
    dstSubresource: inline(40, ImageSubresourceLayers),
    dstOffsets: array(inline(56, Offset3D), 2),
  },
});

export const ImageFormatProperties = defineStruct("VkImageFormatProperties", {
  size: 32,
  fields: { maxExtent: inline(0, Extent3D), maxArrayLayers: u32(16), sampleCounts: u32(20), maxResourceSize: u64(24) },
});

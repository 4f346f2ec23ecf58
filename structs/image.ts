import { pointer, u32, u64 } from "./fields.ts";
import { Extent3D } from "./geometry.ts";
import { defineStruct, inline } from "./struct.ts";

export const IMAGE_TYPE_2D = 1;
export const IMAGE_VIEW_TYPE_2D = 1;
export const SAMPLE_COUNT_1_BIT = 0x1;
export const IMAGE_ASPECT_COLOR_BIT = 0x1;
export const IMAGE_ASPECT_DEPTH_BIT = 0x2;
export const IMAGE_USAGE_TRANSFER_SRC_BIT = 0x1;
export const IMAGE_USAGE_TRANSFER_DST_BIT = 0x2;
export const IMAGE_USAGE_SAMPLED_BIT = 0x4;
export const IMAGE_USAGE_COLOR_ATTACHMENT_BIT = 0x10;
export const IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT = 0x20;
export const IMAGE_LAYOUT_UNDEFINED = 0;
export const IMAGE_LAYOUT_COLOR_ATTACHMENT_OPTIMAL = 2;
export const IMAGE_LAYOUT_DEPTH_STENCIL_ATTACHMENT_OPTIMAL = 3;
export const IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL = 5;
export const IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL = 6;
export const IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL = 7;
export const IMAGE_LAYOUT_PRESENT_SRC_KHR = 1000001002;
export const QUEUE_FAMILY_IGNORED = 0xffffffff;
export const FILTER_NEAREST = 0;
export const FILTER_LINEAR = 1;
export const SAMPLER_ADDRESS_MODE_REPEAT = 0;
export const SAMPLER_ADDRESS_MODE_MIRRORED_REPEAT = 1;
export const SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE = 2;

export const ImageCreateInfo = defineStruct("VkImageCreateInfo", {
  sType: 14,
  size: 88,
  fields: {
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
  fields: { aspectMask: u32(0), levelCount: u32(8), layerCount: u32(16) },
});

export const ImageViewCreateInfo = defineStruct("VkImageViewCreateInfo", {
  sType: 15,
  size: 80,
  fields: { image: u64(24), viewType: u32(32), format: u32(36), subresourceRange: inline(56, ImageSubresourceRange) },
});

export const SamplerCreateInfo = defineStruct("VkSamplerCreateInfo", {
  sType: 31,
  size: 80,
  fields: { magFilter: u32(20), minFilter: u32(24), addressModeU: u32(32), addressModeV: u32(36) },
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
  fields: { aspectMask: u32(0), layerCount: u32(12) },
});

export const BufferImageCopy = defineStruct("VkBufferImageCopy", {
  size: 56,
  fields: { imageSubresource: inline(16, ImageSubresourceLayers), imageExtent: inline(44, Extent3D) },
});

import { pointer, u32, u64 } from "./fields.ts";
import { defineStruct } from "./struct.ts";

export const DESCRIPTOR_TYPE_SAMPLER = 0;
export const DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER = 1;
export const DESCRIPTOR_TYPE_SAMPLED_IMAGE = 2;
export const DESCRIPTOR_TYPE_STORAGE_IMAGE = 3;
export const DESCRIPTOR_TYPE_UNIFORM_BUFFER = 6;
export const DESCRIPTOR_TYPE_STORAGE_BUFFER = 7;

export const DescriptorSetLayoutBinding = defineStruct("VkDescriptorSetLayoutBinding", {
  size: 24,
  fields: { binding: u32(0), descriptorType: u32(4), descriptorCount: u32(8), stageFlags: u32(12) },
});

export const DescriptorSetLayoutCreateInfo = defineStruct("VkDescriptorSetLayoutCreateInfo", {
  sType: 32,
  size: 32,
  fields: { bindingCount: u32(20), pBindings: pointer(24) },
});

export const DescriptorPoolSize = defineStruct("VkDescriptorPoolSize", {
  size: 8,
  fields: { type: u32(0), descriptorCount: u32(4) },
});

export const DescriptorPoolCreateInfo = defineStruct("VkDescriptorPoolCreateInfo", {
  sType: 33,
  size: 40,
  fields: { maxSets: u32(20), poolSizeCount: u32(24), pPoolSizes: pointer(32) },
});

export const DescriptorSetAllocateInfo = defineStruct("VkDescriptorSetAllocateInfo", {
  sType: 34,
  size: 40,
  fields: { descriptorPool: u64(16), descriptorSetCount: u32(24), pSetLayouts: pointer(32) },
});

export const DescriptorBufferInfo = defineStruct("VkDescriptorBufferInfo", {
  size: 24,
  fields: { buffer: u64(0), offset: u64(8), range: u64(16) },
});

export const DescriptorImageInfo = defineStruct("VkDescriptorImageInfo", {
  size: 24,
  fields: { sampler: u64(0), imageView: u64(8), imageLayout: u32(16) },
});

export const WriteDescriptorSet = defineStruct("VkWriteDescriptorSet", {
  sType: 35,
  size: 64,
  fields: {
    dstSet: u64(16),
    dstBinding: u32(24),
    dstArrayElement: u32(28),
    descriptorCount: u32(32),
    descriptorType: u32(36),
    pImageInfo: pointer(40),
    pBufferInfo: pointer(48),
  },
});

import { pointer, string, u32, u64 } from "./fields.ts";
import { defineStruct, inline } from "./struct.ts";

export const SHADER_STAGE_VERTEX_BIT = 0x1;
export const SHADER_STAGE_FRAGMENT_BIT = 0x10;
export const SHADER_STAGE_COMPUTE_BIT = 0x20;
export const PIPELINE_BIND_POINT_GRAPHICS = 0;
export const PIPELINE_BIND_POINT_COMPUTE = 1;

export const ShaderModuleCreateInfo = defineStruct("VkShaderModuleCreateInfo", {
  sType: 16,
  size: 40,
  fields: { codeSize: u64(24), pCode: pointer(32) },
});

export const SpecializationMapEntry = defineStruct("VkSpecializationMapEntry", {
  size: 16,
  fields: { constantID: u32(0), offset: u32(4), size: u64(8) },
});

export const SpecializationInfo = defineStruct("VkSpecializationInfo", {
  size: 32,
  fields: { mapEntryCount: u32(0), pMapEntries: pointer(8), dataSize: u64(16), pData: pointer(24) },
});

export const PipelineShaderStageCreateInfo = defineStruct("VkPipelineShaderStageCreateInfo", {
  sType: 18,
  size: 48,
  fields: { stage: u32(20), module: u64(24), pName: string(32), pSpecializationInfo: pointer(40) },
});

export const PushConstantRange = defineStruct("VkPushConstantRange", {
  size: 12,
  fields: { stageFlags: u32(0), size: u32(8) },
});

export const PipelineLayoutCreateInfo = defineStruct("VkPipelineLayoutCreateInfo", {
  sType: 30,
  size: 48,
  fields: {
    setLayoutCount: u32(20),
    pSetLayouts: pointer(24),
    pushConstantRangeCount: u32(32),
    pPushConstantRanges: pointer(40),
  },
});

export const ComputePipelineCreateInfo = defineStruct("VkComputePipelineCreateInfo", {
  sType: 29,
  size: 96,
  fields: { stage: inline(24, PipelineShaderStageCreateInfo), layout: u64(72) },
});

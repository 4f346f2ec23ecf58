// The features of Vulkan 1.1 to 1.3. Most came from an extension, with a struct of their own, and each version then
// gathered them again into one struct.

import { bool32 } from "./fields.ts";
import { defineStruct, type StructType } from "./struct.ts";

/** A struct that is nothing but booleans: those named, and those of each struct given, in that order. */
function features(name: string, sType: number, members: readonly (string | StructType)[]): StructType {
  const names = members.flatMap((member) => typeof member === "string" ? member : Object.keys(member.fields));
  return defineStruct(`VkPhysicalDevice${name}`, {
    sType,
    size: 16 + Math.ceil(names.length / 2) * 8,
    fields: Object.fromEntries(names.map((member, index) => [member, bool32(16 + index * 4)])),
  });
}

export const PhysicalDevice16BitStorageFeatures: StructType = features("16BitStorageFeatures", 1000083000, [
  "storageBuffer16BitAccess",
  "uniformAndStorageBuffer16BitAccess",
  "storagePushConstant16",
  "storageInputOutput16",
]);
export const PhysicalDeviceMultiviewFeatures: StructType = features("MultiviewFeatures", 1000053001, [
  "multiview",
  "multiviewGeometryShader",
  "multiviewTessellationShader",
]);
export const PhysicalDeviceVariablePointersFeatures: StructType = features("VariablePointersFeatures", 1000120000, [
  "variablePointersStorageBuffer",
  "variablePointers",
]);
export const PhysicalDeviceProtectedMemoryFeatures: StructType = features("ProtectedMemoryFeatures", 1000145001, [
  "protectedMemory",
]);
export const PhysicalDeviceSamplerYcbcrConversionFeatures: StructType = features(
  "SamplerYcbcrConversionFeatures",
  1000156004,
  ["samplerYcbcrConversion"],
);
export const PhysicalDeviceShaderDrawParametersFeatures: StructType = features(
  "ShaderDrawParametersFeatures",
  1000063000,
  ["shaderDrawParameters"],
);

export const PhysicalDeviceVulkan11Features: StructType = features("Vulkan11Features", 49, [
  PhysicalDevice16BitStorageFeatures,
  PhysicalDeviceMultiviewFeatures,
  PhysicalDeviceVariablePointersFeatures,
  PhysicalDeviceProtectedMemoryFeatures,
  PhysicalDeviceSamplerYcbcrConversionFeatures,
  PhysicalDeviceShaderDrawParametersFeatures,
]);

export const PhysicalDevice8BitStorageFeatures: StructType = features("8BitStorageFeatures", 1000177000, [
  "storageBuffer8BitAccess",
  "uniformAndStorageBuffer8BitAccess",
  "storagePushConstant8",
]);
export const PhysicalDeviceShaderAtomicInt64Features: StructType = features("ShaderAtomicInt64Features", 1000180000, [
  "shaderBufferInt64Atomics",
  "shaderSharedInt64Atomics",
]);
export const PhysicalDeviceShaderFloat16Int8Features: StructType = features("ShaderFloat16Int8Features", 1000082000, [
  "shaderFloat16",
  "shaderInt8",
]);
export const PhysicalDeviceDescriptorIndexingFeatures: StructType = features("DescriptorIndexingFeatures", 1000161001, [
  "shaderInputAttachmentArrayDynamicIndexing",
  "shaderUniformTexelBufferArrayDynamicIndexing",
  "shaderStorageTexelBufferArrayDynamicIndexing",
  "shaderUniformBufferArrayNonUniformIndexing",
  "shaderSampledImageArrayNonUniformIndexing",
  "shaderStorageBufferArrayNonUniformIndexing",
  "shaderStorageImageArrayNonUniformIndexing",
  "shaderInputAttachmentArrayNonUniformIndexing",
  "shaderUniformTexelBufferArrayNonUniformIndexing",
  "shaderStorageTexelBufferArrayNonUniformIndexing",
  "descriptorBindingUniformBufferUpdateAfterBind",
  "descriptorBindingSampledImageUpdateAfterBind",
  "descriptorBindingStorageImageUpdateAfterBind",
  "descriptorBindingStorageBufferUpdateAfterBind",
  "descriptorBindingUniformTexelBufferUpdateAfterBind",
  "descriptorBindingStorageTexelBufferUpdateAfterBind",
  "descriptorBindingUpdateUnusedWhilePending",
  "descriptorBindingPartiallyBound",
  "descriptorBindingVariableDescriptorCount",
  "runtimeDescriptorArray",
]);
export const PhysicalDeviceScalarBlockLayoutFeatures: StructType = features("ScalarBlockLayoutFeatures", 1000221000, [
  "scalarBlockLayout",
]);
export const PhysicalDeviceImagelessFramebufferFeatures: StructType = features(
  "ImagelessFramebufferFeatures",
  1000108000,
  ["imagelessFramebuffer"],
);
export const PhysicalDeviceUniformBufferStandardLayoutFeatures: StructType = features(
  "UniformBufferStandardLayoutFeatures",
  1000253000,
  ["uniformBufferStandardLayout"],
);
export const PhysicalDeviceShaderSubgroupExtendedTypesFeatures: StructType = features(
  "ShaderSubgroupExtendedTypesFeatures",
  1000175000,
  ["shaderSubgroupExtendedTypes"],
);
export const PhysicalDeviceSeparateDepthStencilLayoutsFeatures: StructType = features(
  "SeparateDepthStencilLayoutsFeatures",
  1000241000,
  ["separateDepthStencilLayouts"],
);
export const PhysicalDeviceHostQueryResetFeatures: StructType = features("HostQueryResetFeatures", 1000261000, [
  "hostQueryReset",
]);
export const PhysicalDeviceTimelineSemaphoreFeatures: StructType = features("TimelineSemaphoreFeatures", 1000207000, [
  "timelineSemaphore",
]);
export const PhysicalDeviceBufferDeviceAddressFeatures: StructType = features(
  "BufferDeviceAddressFeatures",
  1000257000,
  ["bufferDeviceAddress", "bufferDeviceAddressCaptureReplay", "bufferDeviceAddressMultiDevice"],
);
export const PhysicalDeviceVulkanMemoryModelFeatures: StructType = features("VulkanMemoryModelFeatures", 1000211000, [
  "vulkanMemoryModel",
  "vulkanMemoryModelDeviceScope",
  "vulkanMemoryModelAvailabilityVisibilityChains",
]);

export const PhysicalDeviceVulkan12Features: StructType = features("Vulkan12Features", 51, [
  "samplerMirrorClampToEdge",
  "drawIndirectCount",
  PhysicalDevice8BitStorageFeatures,
  PhysicalDeviceShaderAtomicInt64Features,
  PhysicalDeviceShaderFloat16Int8Features,
  "descriptorIndexing",
  PhysicalDeviceDescriptorIndexingFeatures,
  "samplerFilterMinmax",
  PhysicalDeviceScalarBlockLayoutFeatures,
  PhysicalDeviceImagelessFramebufferFeatures,
  PhysicalDeviceUniformBufferStandardLayoutFeatures,
  PhysicalDeviceShaderSubgroupExtendedTypesFeatures,
  PhysicalDeviceSeparateDepthStencilLayoutsFeatures,
  PhysicalDeviceHostQueryResetFeatures,
  PhysicalDeviceTimelineSemaphoreFeatures,
  PhysicalDeviceBufferDeviceAddressFeatures,
  PhysicalDeviceVulkanMemoryModelFeatures,
  "shaderOutputViewportIndex",
  "shaderOutputLayer",
  "subgroupBroadcastDynamicId",
]);

export const PhysicalDeviceImageRobustnessFeatures: StructType = features("ImageRobustnessFeatures", 1000335000, [
  "robustImageAccess",
]);
export const PhysicalDeviceInlineUniformBlockFeatures: StructType = features("InlineUniformBlockFeatures", 1000138000, [
  "inlineUniformBlock",
  "descriptorBindingInlineUniformBlockUpdateAfterBind",
]);
export const PhysicalDevicePipelineCreationCacheControlFeatures: StructType = features(
  "PipelineCreationCacheControlFeatures",
  1000297000,
  ["pipelineCreationCacheControl"],
);
export const PhysicalDevicePrivateDataFeatures: StructType = features("PrivateDataFeatures", 1000295000, [
  "privateData",
]);
export const PhysicalDeviceShaderDemoteToHelperInvocationFeatures: StructType = features(
  "ShaderDemoteToHelperInvocationFeatures",
  1000276000,
  ["shaderDemoteToHelperInvocation"],
);
export const PhysicalDeviceShaderTerminateInvocationFeatures: StructType = features(
  "ShaderTerminateInvocationFeatures",
  1000215000,
  ["shaderTerminateInvocation"],
);
export const PhysicalDeviceSubgroupSizeControlFeatures: StructType = features(
  "SubgroupSizeControlFeatures",
  1000225002,
  ["subgroupSizeControl", "computeFullSubgroups"],
);
export const PhysicalDeviceSynchronization2Features: StructType = features("Synchronization2Features", 1000314007, [
  "synchronization2",
]);
export const PhysicalDeviceTextureCompressionASTCHDRFeatures: StructType = features(
  "TextureCompressionASTCHDRFeatures",
  1000066000,
  ["textureCompressionASTC_HDR"],
);
export const PhysicalDeviceZeroInitializeWorkgroupMemoryFeatures: StructType = features(
  "ZeroInitializeWorkgroupMemoryFeatures",
  1000325000,
  ["shaderZeroInitializeWorkgroupMemory"],
);
export const PhysicalDeviceDynamicRenderingFeatures: StructType = features("DynamicRenderingFeatures", 1000044003, [
  "dynamicRendering",
]);
export const PhysicalDeviceShaderIntegerDotProductFeatures: StructType = features(
  "ShaderIntegerDotProductFeatures",
  1000280000,
  ["shaderIntegerDotProduct"],
);
export const PhysicalDeviceMaintenance4Features: StructType = features("Maintenance4Features", 1000413000, [
  "maintenance4",
]);

export const PhysicalDeviceVulkan13Features: StructType = features("Vulkan13Features", 53, [
  PhysicalDeviceImageRobustnessFeatures,
  PhysicalDeviceInlineUniformBlockFeatures,
  PhysicalDevicePipelineCreationCacheControlFeatures,
  PhysicalDevicePrivateDataFeatures,
  PhysicalDeviceShaderDemoteToHelperInvocationFeatures,
  PhysicalDeviceShaderTerminateInvocationFeatures,
  PhysicalDeviceSubgroupSizeControlFeatures,
  PhysicalDeviceSynchronization2Features,
  PhysicalDeviceTextureCompressionASTCHDRFeatures,
  PhysicalDeviceZeroInitializeWorkgroupMemoryFeatures,
  PhysicalDeviceDynamicRenderingFeatures,
  PhysicalDeviceShaderIntegerDotProductFeatures,
  PhysicalDeviceMaintenance4Features,
]);

/** Parts of Vulkan that a driver over another API, such as MoltenVK, may lack. */
export const PhysicalDevicePortabilitySubsetFeatures: StructType = features(
  "PortabilitySubsetFeaturesKHR",
  1000163000,
  [
    "constantAlphaColorBlendFactors",
    "events",
    "imageViewFormatReinterpretation",
    "imageViewFormatSwizzle",
    "imageView2DOn3DImage",
    "multisampleArrayImage",
    "mutableComparisonSamplers",
    "pointPolygons",
    "samplerMipLodBias",
    "separateStencilMaskRef",
    "shaderSampleRateInterpolationFunctions",
    "tessellationIsolines",
    "tessellationPointMode",
    "triangleFans",
    "vertexAttributeAccessBeyondStride",
  ],
);

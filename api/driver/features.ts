import type { Struct, StructType } from "../../structs/struct.ts";
import * as Vk from "../../structs/vulkan.ts";
import { namesSet } from "../core/names.ts";
import { VULKAN_1_1, VULKAN_1_2, VULKAN_1_3 } from "../core/version.ts";

/** The features that one version of Vulkan added. */
export interface Generation {
  readonly version: number;
  /** The struct that holds them all. Such structs exist from Vulkan 1.2 on, even the one for 1.1. */
  readonly whole: StructType;
  /** The smaller structs that hold most of them, each with the extensions that bring it to an older driver. */
  readonly parts: readonly (readonly [type: StructType, ...extensions: string[]])[];
  /** The features that are in no part, each with the extension that stands for it on an older driver. */
  readonly others: Readonly<Record<string, string | undefined>>;
}

export const GENERATIONS: readonly Generation[] = [
  {
    version: VULKAN_1_1,
    whole: Vk.PhysicalDeviceVulkan11Features,
    parts: [
      [Vk.PhysicalDevice16BitStorageFeatures],
      [Vk.PhysicalDeviceMultiviewFeatures],
      [Vk.PhysicalDeviceVariablePointersFeatures],
      [Vk.PhysicalDeviceProtectedMemoryFeatures],
      [Vk.PhysicalDeviceSamplerYcbcrConversionFeatures],
      [Vk.PhysicalDeviceShaderDrawParametersFeatures],
    ],
    others: {},
  },
  {
    version: VULKAN_1_2,
    whole: Vk.PhysicalDeviceVulkan12Features,
    parts: [
      [Vk.PhysicalDevice8BitStorageFeatures, "VK_KHR_8bit_storage"],
      [Vk.PhysicalDeviceShaderAtomicInt64Features, "VK_KHR_shader_atomic_int64"],
      [Vk.PhysicalDeviceShaderFloat16Int8Features, "VK_KHR_shader_float16_int8"],
      [Vk.PhysicalDeviceDescriptorIndexingFeatures, "VK_EXT_descriptor_indexing"],
      [Vk.PhysicalDeviceScalarBlockLayoutFeatures, "VK_EXT_scalar_block_layout"],
      [Vk.PhysicalDeviceImagelessFramebufferFeatures, "VK_KHR_imageless_framebuffer", "VK_KHR_image_format_list"],
      [Vk.PhysicalDeviceUniformBufferStandardLayoutFeatures, "VK_KHR_uniform_buffer_standard_layout"],
      [Vk.PhysicalDeviceShaderSubgroupExtendedTypesFeatures, "VK_KHR_shader_subgroup_extended_types"],
      [
        Vk.PhysicalDeviceSeparateDepthStencilLayoutsFeatures,
        "VK_KHR_separate_depth_stencil_layouts",
        "VK_KHR_create_renderpass2",
      ],
      [Vk.PhysicalDeviceHostQueryResetFeatures, "VK_EXT_host_query_reset"],
      [Vk.PhysicalDeviceTimelineSemaphoreFeatures, "VK_KHR_timeline_semaphore"],
      [Vk.PhysicalDeviceBufferDeviceAddressFeatures, "VK_KHR_buffer_device_address"],
      [Vk.PhysicalDeviceVulkanMemoryModelFeatures, "VK_KHR_vulkan_memory_model"],
    ],
    others: {
      samplerMirrorClampToEdge: "VK_KHR_sampler_mirror_clamp_to_edge",
      drawIndirectCount: "VK_KHR_draw_indirect_count",
      descriptorIndexing: "VK_EXT_descriptor_indexing",
      samplerFilterMinmax: "VK_EXT_sampler_filter_minmax",
      shaderOutputViewportIndex: "VK_EXT_shader_viewport_index_layer",
      shaderOutputLayer: "VK_EXT_shader_viewport_index_layer",
      subgroupBroadcastDynamicId: undefined,
    },
  },
  {
    version: VULKAN_1_3,
    whole: Vk.PhysicalDeviceVulkan13Features,
    parts: [
      [Vk.PhysicalDeviceImageRobustnessFeatures, "VK_EXT_image_robustness"],
      [Vk.PhysicalDeviceInlineUniformBlockFeatures, "VK_EXT_inline_uniform_block"],
      [Vk.PhysicalDevicePipelineCreationCacheControlFeatures, "VK_EXT_pipeline_creation_cache_control"],
      [Vk.PhysicalDevicePrivateDataFeatures, "VK_EXT_private_data"],
      [Vk.PhysicalDeviceShaderDemoteToHelperInvocationFeatures, "VK_EXT_shader_demote_to_helper_invocation"],
      [Vk.PhysicalDeviceShaderTerminateInvocationFeatures, "VK_KHR_shader_terminate_invocation"],
      [Vk.PhysicalDeviceSubgroupSizeControlFeatures, "VK_EXT_subgroup_size_control"],
      [Vk.PhysicalDeviceSynchronization2Features, "VK_KHR_synchronization2"],
      [Vk.PhysicalDeviceTextureCompressionASTCHDRFeatures, "VK_EXT_texture_compression_astc_hdr"],
      [Vk.PhysicalDeviceZeroInitializeWorkgroupMemoryFeatures, "VK_KHR_zero_initialize_workgroup_memory"],
      [
        Vk.PhysicalDeviceDynamicRenderingFeatures,
        "VK_KHR_dynamic_rendering",
        "VK_KHR_depth_stencil_resolve",
        "VK_KHR_create_renderpass2",
      ],
      [Vk.PhysicalDeviceShaderIntegerDotProductFeatures, "VK_KHR_shader_integer_dot_product"],
      [Vk.PhysicalDeviceMaintenance4Features, "VK_KHR_maintenance4"],
    ],
    others: {},
  },
];

/** The features of Vulkan 1.0. */
export const BASE_FEATURES: readonly string[] = Object.keys(Vk.PhysicalDeviceFeatures2.create().read("features"));

/** Every feature that can be asked for by name. */
export const FEATURE_NAMES: readonly string[] = [
  ...BASE_FEATURES,
  ...GENERATIONS.flatMap(({ whole }) => Object.keys(whole.fields)),
];

/** The structs to chain on a query for the features after 1.0, and what lists them once the driver has answered. */
export function queryFeatures(
  apiVersion: number,
  offers: (extension: string) => boolean,
): { structs: Struct[]; read(): string[] } {
  const structs = GENERATIONS.flatMap(({ version, whole, parts }) => {
    if (apiVersion >= Math.max(version, VULKAN_1_2)) return whole.create();
    const offered = parts.filter(([, extension]) => apiVersion >= version || offers(extension));
    return offered.map(([type]) => type.create());
  });
  const byExtension = GENERATIONS.flatMap(({ version, others }) =>
    Object.keys(others).filter((name) => apiVersion < version && others[name] && offers(others[name]))
  );
  return { structs, read: () => [...structs.flatMap((struct) => namesSet(struct.decode())), ...byExtension] };
}

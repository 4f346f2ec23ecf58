// Every command that the layer hooks. `vkName` is served by `hook_Name`, and counted and logged as `COMMAND_Name`.
#pragma once

#include "vendor.h"

#define INSTANCE_COMMANDS(X) \
  X(CreateInstance) X(DestroyInstance) X(EnumeratePhysicalDevices) X(EnumerateDeviceExtensionProperties) \
  X(CreateDevice) X(GetPhysicalDeviceProperties) X(GetPhysicalDeviceProperties2) X(GetPhysicalDeviceFeatures2) \
  X(GetPhysicalDeviceQueueFamilyProperties) X(GetPhysicalDeviceQueueFamilyProperties2) \
  X(GetPhysicalDeviceMemoryProperties) X(GetPhysicalDeviceMemoryProperties2) X(CreateXlibSurfaceKHR) \
  X(CreateXcbSurfaceKHR) X(CreateWaylandSurfaceKHR) X(CreateHeadlessSurfaceEXT) X(DestroySurfaceKHR) \
  X(GetPhysicalDeviceSurfaceSupportKHR) X(GetPhysicalDeviceSurfaceCapabilitiesKHR) \
  X(GetPhysicalDeviceSurfaceCapabilities2KHR) X(GetPhysicalDeviceSurfaceFormatsKHR) \
  X(GetPhysicalDeviceSurfacePresentModesKHR)

#define DEVICE_COMMANDS(X) \
  X(DestroyDevice) X(DeviceWaitIdle) X(GetDeviceQueue) X(GetDeviceQueue2) X(QueueSubmit) X(QueueSubmit2) \
  X(QueueBindSparse) X(QueueWaitIdle) X(QueueBeginDebugUtilsLabelEXT) X(QueueInsertDebugUtilsLabelEXT) \
  X(QueueEndDebugUtilsLabelEXT) X(QueueSetPerfHintQCOM) X(AntiLagUpdateAMD) X(AllocateMemory) X(FreeMemory) \
  X(MapMemory) X(UnmapMemory) X(FlushMappedMemoryRanges) X(InvalidateMappedMemoryRanges) X(BindBufferMemory) \
  X(BindImageMemory) X(GetBufferMemoryRequirements) X(GetBufferMemoryRequirements2) X(GetImageMemoryRequirements) \
  X(GetImageMemoryRequirements2) X(CreateBuffer) X(DestroyBuffer) X(CreateImage) X(DestroyImage) X(CreateImageView) \
  X(DestroyImageView) X(CreateSampler) X(DestroySampler) X(CreateFence) X(DestroyFence) X(ResetFences) \
  X(GetFenceStatus) X(WaitForFences) X(CreateSemaphore) X(DestroySemaphore) X(CreateQueryPool) X(DestroyQueryPool) \
  X(GetQueryPoolResults) X(CmdCopyQueryPoolResults) X(CreateCommandPool) X(DestroyCommandPool) X(ResetCommandPool) \
  X(AllocateCommandBuffers) X(BeginCommandBuffer) X(EndCommandBuffer) X(ResetCommandBuffer) X(CreateDescriptorPool) \
  X(DestroyDescriptorPool) X(ResetDescriptorPool) X(AllocateDescriptorSets) X(CreateDescriptorSetLayout) \
  X(DestroyDescriptorSetLayout) X(CreatePipelineLayout) X(DestroyPipelineLayout) X(CreateShaderModule) \
  X(DestroyShaderModule) X(CreateComputePipelines) X(CreateGraphicsPipelines) X(DestroyPipeline) X(CreateRenderPass) \
  X(DestroyRenderPass) X(CreateFramebuffer) X(DestroyFramebuffer) X(CreateSwapchainKHR) X(DestroySwapchainKHR) \
  X(GetSwapchainImagesKHR) X(AcquireNextImageKHR) X(QueuePresentKHR) X(WaitForPresentKHR) X(CmdPushConstants)

#define COMMANDS(X) INSTANCE_COMMANDS(X) DEVICE_COMMANDS(X)

#define X(name) COMMAND_##name,
typedef enum { ANY_COMMAND, COMMANDS(X) COMMAND_COUNT } Command;
#undef X

#define X(name) __typeof__(*(PFN_vk##name)NULL) hook_##name;
COMMANDS(X)
#undef X

// The commands of the next layer down.
#define X(name) PFN_vk##name name;
typedef struct {
  PFN_vkGetInstanceProcAddr GetInstanceProcAddr;
  INSTANCE_COMMANDS(X)
} InstanceCommands;

typedef struct {
  PFN_vkGetDeviceProcAddr GetDeviceProcAddr;
  DEVICE_COMMANDS(X)
} DeviceCommands;
#undef X

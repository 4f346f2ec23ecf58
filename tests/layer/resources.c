// The objects and commands that need little more than counting, logging and the chance to fail.
#include "layer.h"

// Every family is the driver's one, so whatever was asked, this returns the mode to ask of the driver.
VkSharingMode note_sharing(Call *call, VkSharingMode mode, const uint32_t *families, uint32_t count) {
  if (mode != VK_SHARING_MODE_CONCURRENT) count = 0;
  note(call, ",\"sharingMode\":%u", mode);
  note_numbers(call, "families", families, count);
  uint32_t distinct = 0;
  for (uint32_t i = 0; i < count; i++) distinct |= families[i] < script.queueFamilies.count ? 1u << families[i] : 0;
  require(mode == VK_SHARING_MODE_EXCLUSIVE || (count > 1 && (uint32_t)__builtin_popcount(distinct) == count),
          "%s: concurrent sharing needs two or more distinct families that exist", command_names[call->command]);
  return VK_SHARING_MODE_EXCLUSIVE;
}

static void adapt_buffer(Call *call, VkBufferCreateInfo *info) {
  note(call, ",\"size\":%" PRIu64 ",\"usage\":%u", info->size, info->usage);
  info->sharingMode = note_sharing(call, info->sharingMode, info->pQueueFamilyIndices, info->queueFamilyIndexCount);
}

static void adapt_image(Call *call, VkImageCreateInfo *info) {
  note(call, ",\"extent\":[%u,%u],\"format\":%u", info->extent.width, info->extent.height, info->format);
  info->sharingMode = note_sharing(call, info->sharingMode, info->pQueueFamilyIndices, info->queueFamilyIndexCount);
}

static void adapt_command_pool(Call *call, VkCommandPoolCreateInfo *info) {
  note(call, ",\"family\":%u", info->queueFamilyIndex);
  info->queueFamilyIndex = 0;
}

#define AS_IT_IS(call, info)

#define CREATE(Type, adapt, state_size) \
  VkResult hook_Create##Type(VkDevice handle, const Vk##Type##CreateInfo *info, Allocator allocator, Vk##Type *out) { \
    CALL(Create##Type); \
    Device *device = device_of(handle); \
    Vk##Type##CreateInfo real = *info; \
    adapt(&call, &real); \
    VkResult result = fault(&call, device) ?: device->next.Create##Type(handle, &real, allocator, out); \
    if (!result) track(OBJECT_##Type, *out, device, state_size); \
    return finish(&call, result); \
  }

#define DESTROY(Type) \
  void hook_Destroy##Type(VkDevice handle, Vk##Type object, Allocator allocator) { \
    CALL(Destroy##Type); \
    if (untrack(OBJECT_##Type, object)) device_of(handle)->next.Destroy##Type(handle, object, allocator); \
    finish(&call, VK_SUCCESS); \
  }

#define ADAPTED(Type, adapt, state_size) CREATE(Type, adapt, state_size) DESTROY(Type)
#define PLAIN(Type) ADAPTED(Type, AS_IT_IS, 0)

ADAPTED(Buffer, adapt_buffer, sizeof(Binding))
ADAPTED(Image, adapt_image, 0)
ADAPTED(CommandPool, adapt_command_pool, 0)
ADAPTED(Fence, AS_IT_IS, sizeof(Job))
PLAIN(ImageView)
PLAIN(Sampler)
PLAIN(Semaphore)
PLAIN(QueryPool)
PLAIN(DescriptorPool)
PLAIN(DescriptorSetLayout)
PLAIN(PipelineLayout)
PLAIN(ShaderModule)
PLAIN(RenderPass)
PLAIN(Framebuffer)

#define CREATE_PIPELINES(Kind) \
  VkResult hook_Create##Kind##Pipelines(VkDevice handle, VkPipelineCache cache, uint32_t count, \
                                        const Vk##Kind##PipelineCreateInfo *infos, Allocator allocator, \
                                        VkPipeline *out) { \
    CALL(Create##Kind##Pipelines); \
    Device *device = device_of(handle); \
    memset(out, 0, count * sizeof *out); \
    VkResult result = \
        fault(&call, device) ?: device->next.Create##Kind##Pipelines(handle, cache, count, infos, allocator, out); \
    for (uint32_t i = 0; i < count; i++) { \
      if (out[i]) track(OBJECT_Pipeline, out[i], device, 0); \
    } \
    return finish(&call, result); \
  }

CREATE_PIPELINES(Compute)
CREATE_PIPELINES(Graphics)
DESTROY(Pipeline)

#define FALLIBLE(name, parameters, ...) \
  VkResult hook_##name parameters { \
    CALL(name); \
    Device *device = device_of(handle); \
    return finish(&call, fault(&call, device) ?: device->next.name(handle, __VA_ARGS__)); \
  }

FALLIBLE(BindImageMemory, (VkDevice handle, VkImage image, VkDeviceMemory memory, VkDeviceSize at), image, memory, at)
FALLIBLE(ResetFences, (VkDevice handle, uint32_t count, const VkFence *fences), count, fences)
FALLIBLE(ResetCommandPool, (VkDevice handle, VkCommandPool pool, VkFlags flags), pool, flags)
FALLIBLE(ResetCommandBuffer, (VkCommandBuffer handle, VkFlags flags), flags)
FALLIBLE(ResetDescriptorPool, (VkDevice handle, VkDescriptorPool pool, VkFlags flags), pool, flags)
FALLIBLE(AllocateCommandBuffers, (VkDevice handle, const VkCommandBufferAllocateInfo *info, VkCommandBuffer *out),
         info, out)
FALLIBLE(AllocateDescriptorSets, (VkDevice handle, const VkDescriptorSetAllocateInfo *info, VkDescriptorSet *out),
         info, out)
FALLIBLE(GetSwapchainImagesKHR, (VkDevice handle, VkSwapchainKHR swapchain, uint32_t *count, VkImage *out),
         swapchain, count, out)
FALLIBLE(GetQueryPoolResults,
         (VkDevice handle, VkQueryPool pool, uint32_t first, uint32_t count, size_t size, void *out,
          VkDeviceSize stride, VkFlags flags),
         pool, first, count, size, out, stride, flags)

VkResult hook_BeginCommandBuffer(VkCommandBuffer commands, const VkCommandBufferBeginInfo *info) {
  CALL(BeginCommandBuffer);
  Device *device = device_of(commands);
  forget_timestamps(commands);
  return finish(&call, fault(&call, device) ?: device->next.BeginCommandBuffer(commands, info));
}

// A failure ends the recording too, so the driver is always called.
VkResult hook_EndCommandBuffer(VkCommandBuffer commands) {
  CALL(EndCommandBuffer);
  Device *device = device_of(commands);
  VkResult result = device->next.EndCommandBuffer(commands);
  return finish(&call, fault(&call, device) ?: result);
}

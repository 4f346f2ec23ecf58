// The benchmarks' draws in plain C. As a C program would, it binds only what changes.
#include "peer.h"

#define FORMAT VK_FORMAT_R8G8B8A8_UNORM
#define MATRIX_SIZE 64
#define OBJECTS 16

static VkRenderPass pass;
static VkFramebuffer framebuffer;
static VkRect2D area;
static VkPipelineLayout layout;
static VkDescriptorSet sets[OBJECTS];
static VkBuffer buffers[OBJECTS];

static VkImageView create_target(uint32_t side) {
  VkImage image;
  MUST(vkCreateImage(device,
                     INFO(VkImageCreateInfo, IMAGE_CREATE_INFO, .imageType = VK_IMAGE_TYPE_2D, .format = FORMAT,
                          .extent = {side, side, 1}, .mipLevels = 1, .arrayLayers = 1, .samples = 1,
                          .usage = VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT),
                     NULL, &image));
  VkMemoryRequirements needs;
  vkGetImageMemoryRequirements(device, image, &needs);
  MUST(vkBindImageMemory(device, image, allocate(needs), 0));
  VkImageView view;
  MUST(vkCreateImageView(device,
                         INFO(VkImageViewCreateInfo, IMAGE_VIEW_CREATE_INFO, .image = image, .format = FORMAT,
                              .viewType = VK_IMAGE_VIEW_TYPE_2D, .subresourceRange = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1}),
                         NULL, &view));
  return view;
}

VkPipelineLayout peer_open_drawing(uint32_t side) {
  const VkImageLayout drawn = VK_IMAGE_LAYOUT_COLOR_ATTACHMENT_OPTIMAL;
  const VkAttachmentDescription attachment = {
      .format = FORMAT, .samples = 1, .loadOp = VK_ATTACHMENT_LOAD_OP_DONT_CARE, .finalLayout = drawn};
  const VkSubpassDescription subpass = {.colorAttachmentCount = 1, .pColorAttachments = &(VkAttachmentReference){0, drawn}};
  MUST(vkCreateRenderPass(device,
                          INFO(VkRenderPassCreateInfo, RENDER_PASS_CREATE_INFO, .attachmentCount = 1,
                               .pAttachments = &attachment, .subpassCount = 1, .pSubpasses = &subpass),
                          NULL, &pass));
  const VkImageView view = create_target(side);
  MUST(vkCreateFramebuffer(device,
                           INFO(VkFramebufferCreateInfo, FRAMEBUFFER_CREATE_INFO, .renderPass = pass, .attachmentCount = 1,
                                .pAttachments = &view, .width = side, .height = side, .layers = 1),
                           NULL, &framebuffer));
  area.extent = (VkExtent2D){side, side};
  for (int i = 0; i < OBJECTS; i++) {
    buffers[i] = create_buffer(24, VK_BUFFER_USAGE_UNIFORM_BUFFER_BIT | VK_BUFFER_USAGE_VERTEX_BUFFER_BIT);
    sets[i] = create_set(buffers[i], VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER, VK_SHADER_STAGE_VERTEX_BIT, MATRIX_SIZE, &layout);
  }
  return layout;
}

#define STATE(type, name, ...) INFO(VkPipeline##type##StateCreateInfo, PIPELINE_##name##_STATE_CREATE_INFO, __VA_ARGS__)

VkPipeline peer_create_pipeline(const uint32_t *vertex, size_t vertex_size, const uint32_t *fragment, size_t fragment_size) {
  const VkPipelineShaderStageCreateInfo stages[] = {create_stage(VK_SHADER_STAGE_VERTEX_BIT, vertex, vertex_size),
                                                    create_stage(VK_SHADER_STAGE_FRAGMENT_BIT, fragment, fragment_size)};
  const VkViewport viewport = {0, 0, area.extent.width, area.extent.height, 0, 1};
  const VkGraphicsPipelineCreateInfo *info = INFO(
      VkGraphicsPipelineCreateInfo, GRAPHICS_PIPELINE_CREATE_INFO, .stageCount = 2, .pStages = stages,
      .pVertexInputState =
          STATE(VertexInput, VERTEX_INPUT, .vertexBindingDescriptionCount = 1,
                .pVertexBindingDescriptions = &(VkVertexInputBindingDescription){.stride = 8},
                .vertexAttributeDescriptionCount = 1,
                .pVertexAttributeDescriptions = &(VkVertexInputAttributeDescription){.format = VK_FORMAT_R32G32_SFLOAT}),
      .pInputAssemblyState = STATE(InputAssembly, INPUT_ASSEMBLY, .topology = VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST),
      .pViewportState =
          STATE(Viewport, VIEWPORT, .viewportCount = 1, .pViewports = &viewport, .scissorCount = 1, .pScissors = &area),
      .pRasterizationState = STATE(Rasterization, RASTERIZATION, .lineWidth = 1),
      .pMultisampleState = STATE(Multisample, MULTISAMPLE, .rasterizationSamples = 1),
      .pColorBlendState = STATE(ColorBlend, COLOR_BLEND, .attachmentCount = 1,
                                .pAttachments = &(VkPipelineColorBlendAttachmentState){.colorWriteMask = 15}),
      .layout = layout, .renderPass = pass);
  VkPipeline pipeline;
  MUST(vkCreateGraphicsPipelines(device, VK_NULL_HANDLE, 1, info, NULL, &pipeline));
  return pipeline;
}

VkCommandBuffer peer_begin_pass(void) {
  vkCmdBeginRenderPass(
      peer_begin(),
      INFO(VkRenderPassBeginInfo, RENDER_PASS_BEGIN_INFO, .renderPass = pass, .framebuffer = framebuffer, .renderArea = area),
      VK_SUBPASS_CONTENTS_INLINE);
  return commands;
}

// Gives the bare calls the same handles.
void peer_get_object(uint32_t index, VkDescriptorSet *set, VkBuffer *buffer) {
  *set = sets[index];
  *buffer = buffers[index];
}

static void bind_object(uint32_t index) {
  vkCmdBindDescriptorSets(commands, VK_PIPELINE_BIND_POINT_GRAPHICS, layout, 0, 1, &sets[index], 0, NULL);
  vkCmdBindVertexBuffers(commands, 0, 1, &buffers[index], &(VkDeviceSize){0});
}

void peer_draw(VkPipeline pipeline, uint32_t draws, const float *matrix, VkBool32 scene) {
  vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_GRAPHICS, pipeline);
  bind_object(0);
  for (uint32_t left = draws; left > 0; left--) {
    if (scene) bind_object(left % OBJECTS);
    if (matrix) vkCmdPushConstants(commands, layout, VK_SHADER_STAGE_VERTEX_BIT, 0, MATRIX_SIZE, matrix);
    vkCmdDraw(commands, 3, 1, 0, 0);
  }
}

void peer_finish_pass(void) {
  vkCmdEndRenderPass(commands);
  peer_finish();
}

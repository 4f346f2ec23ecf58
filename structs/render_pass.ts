import { pointer, u32, u64 } from "./fields.ts";
import { Rect2D } from "./geometry.ts";
import { defineStruct, inline } from "./struct.ts";

export const ATTACHMENT_LOAD_OP_LOAD = 0;
export const ATTACHMENT_LOAD_OP_CLEAR = 1;
export const ATTACHMENT_LOAD_OP_DONT_CARE = 2;
export const ATTACHMENT_STORE_OP_STORE = 0;
export const ATTACHMENT_STORE_OP_DONT_CARE = 1;
export const SUBPASS_EXTERNAL = 0xffffffff;
export const SUBPASS_CONTENTS_INLINE = 0;

export const AttachmentDescription = defineStruct("VkAttachmentDescription", {
  size: 36,
  fields: {
    format: u32(4),
    samples: u32(8),
    loadOp: u32(12),
    storeOp: u32(16),
    stencilLoadOp: u32(20),
    stencilStoreOp: u32(24),
    initialLayout: u32(28),
    finalLayout: u32(32),
  },
});

export const AttachmentReference = defineStruct("VkAttachmentReference", {
  size: 8,
  fields: { attachment: u32(0), layout: u32(4) },
});

export const SubpassDescription = defineStruct("VkSubpassDescription", {
  size: 72,
  fields: {
    colorAttachmentCount: u32(24),
    pColorAttachments: pointer(32),
    pResolveAttachments: pointer(40),
    pDepthStencilAttachment: pointer(48),
  },
});

export const SubpassDependency = defineStruct("VkSubpassDependency", {
  size: 28,
  fields: {
    srcSubpass: u32(0),
    dstSubpass: u32(4),
    srcStageMask: u32(8),
    dstStageMask: u32(12),
    srcAccessMask: u32(16),
    dstAccessMask: u32(20),
  },
});

export const RenderPassCreateInfo = defineStruct("VkRenderPassCreateInfo", {
  sType: 38,
  size: 64,
  fields: {
    attachmentCount: u32(20),
    pAttachments: pointer(24),
    subpassCount: u32(32),
    pSubpasses: pointer(40),
    dependencyCount: u32(48),
    pDependencies: pointer(56),
  },
});

export const FramebufferCreateInfo = defineStruct("VkFramebufferCreateInfo", {
  sType: 37,
  size: 64,
  fields: {
    renderPass: u64(24),
    attachmentCount: u32(32),
    pAttachments: pointer(40),
    width: u32(48),
    height: u32(52),
    layers: u32(56),
  },
});

export const RenderPassBeginInfo = defineStruct("VkRenderPassBeginInfo", {
  sType: 43,
  size: 64,
  fields: {
    renderPass: u64(16),
    framebuffer: u64(24),
    renderArea: inline(32, Rect2D),
    clearValueCount: u32(48),
    pClearValues: pointer(56),
  },
});

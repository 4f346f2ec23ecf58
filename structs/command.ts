import { pointer, u32, u64 } from "./fields.ts";
import { defineStruct } from "./struct.ts";

export const COMMAND_POOL_CREATE_TRANSIENT_BIT = 0x1;
export const COMMAND_POOL_CREATE_RESET_COMMAND_BUFFER_BIT = 0x2;
export const COMMAND_BUFFER_USAGE_ONE_TIME_SUBMIT_BIT = 0x1;

export const CommandPoolCreateInfo = defineStruct("VkCommandPoolCreateInfo", {
  sType: 39,
  size: 24,
  fields: { flags: u32(16), queueFamilyIndex: u32(20) },
});

export const CommandBufferAllocateInfo = defineStruct("VkCommandBufferAllocateInfo", {
  sType: 40,
  size: 32,
  fields: { commandPool: u64(16), commandBufferCount: u32(28) },
});

export const CommandBufferBeginInfo = defineStruct("VkCommandBufferBeginInfo", {
  sType: 42,
  size: 32,
  fields: { flags: u32(16) },
});

export const SubmitInfo = defineStruct("VkSubmitInfo", {
  sType: 4,
  size: 72,
  fields: {
    waitSemaphoreCount: u32(16),
    pWaitSemaphores: pointer(24),
    pWaitDstStageMask: pointer(32),
    commandBufferCount: u32(40),
    pCommandBuffers: pointer(48),
    signalSemaphoreCount: u32(56),
    pSignalSemaphores: pointer(64),
  },
});

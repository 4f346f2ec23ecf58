import * as Vk from "../../structs/vulkan.ts";

/** The format of an image, named as in WebGPU. Every Vulkan device can sample, draw into and blend each of these. */
export type ImageFormat =
  | "r8unorm"
  | "rgba8unorm"
  | "rgba8unorm-srgb"
  | "bgra8unorm"
  | "bgra8unorm-srgb"
  | "rgb10a2unorm"
  | "rgba16float";

export const IMAGE_FORMATS: Readonly<Record<ImageFormat, { readonly code: number; readonly bytes: number }>> = {
  "r8unorm": { code: Vk.FORMAT_R8_UNORM, bytes: 1 },
  "rgba8unorm": { code: Vk.FORMAT_R8G8B8A8_UNORM, bytes: 4 },
  "rgba8unorm-srgb": { code: Vk.FORMAT_R8G8B8A8_SRGB, bytes: 4 },
  "bgra8unorm": { code: Vk.FORMAT_B8G8R8A8_UNORM, bytes: 4 },
  "bgra8unorm-srgb": { code: Vk.FORMAT_B8G8R8A8_SRGB, bytes: 4 },
  "rgb10a2unorm": { code: Vk.FORMAT_A2B10G10R10_UNORM_PACK32, bytes: 4 },
  "rgba16float": { code: Vk.FORMAT_R16G16B16A16_SFLOAT, bytes: 8 },
};

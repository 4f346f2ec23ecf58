import * as Vk from "../../structs/vulkan.ts";
import type { DeviceState } from "../context/device_state.ts";
import { arrayLayers, DIMENSIONS, type ImageShape, PLAIN_SHAPE, RawImage } from "../context/raw_image.ts";
import type { Check } from "../core/check.ts";
import type { Size } from "../core/size.ts";
import type { Owner } from "../driver/driver.ts";
import { IMAGE_FORMATS } from "../driver/formats.ts";
import type { Canvas, TargetKind } from "./target.ts";

const DEPTH_BUFFER_USAGE = Vk.IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT | Vk.IMAGE_USAGE_TRANSIENT_ATTACHMENT_BIT;
const SAMPLE_COUNTS = [1, 2, 4, 8, 16, 32, 64];

/** A `VkImage` with memory behind it. */
export function createRawImage({ driver, allocator }: DeviceState, shape: ImageShape, owner: Owner): RawImage {
  const { width, height, format, dimension, mipLevels, samples, usage } = shape;
  const { imageType, flags } = DIMENSIONS[dimension];
  const info = Vk.ImageCreateInfo.create({
    flags,
    imageType,
    format,
    extent: { width, height, depth: dimension === "3d" ? shape.layers : 1 },
    mipLevels,
    arrayLayers: arrayLayers(shape),
    samples,
    usage,
    // Sharing can cost an image its compression. One that cannot be sampled carries nothing from queue to queue.
    ...usage & Vk.IMAGE_USAGE_SAMPLED_BIT ? driver.sharing : {},
  });
  return new RawImage(driver, { handle: allocator.createImage(info, owner), shape, lifetime: owner.lifetime });
}

/** A depth buffer that lives for one pass at a time, so that a tiled GPU can keep it on the chip. */
export function createDepthBuffer(
  device: DeviceState,
  { width, height, samples }: Size & { samples: number },
  owner: Owner,
): RawImage {
  return createRawImage(device, {
    ...PLAIN_SHAPE,
    width,
    height,
    samples,
    format: device.formats.depthBuffer(owner.action),
    aspectMask: Vk.IMAGE_ASPECT_DEPTH_BIT,
    usage: DEPTH_BUFFER_USAGE,
    layout: undefined,
  }, owner);
}

/**
 * The canvases of a swapchain's images. Frames do not overlap on the GPU, so they share their samples and their depth.
 */
export function presentedCanvases(
  device: DeviceState,
  { images, width, height, format, usage, samples, depth }: Size & TargetKind & { images: bigint[]; usage: number },
  owner: Owner,
): Canvas[] {
  const common = { ...PLAIN_SHAPE, width, height, format: IMAGE_FORMATS[format].code };
  const drawn = { usage: Vk.IMAGE_USAGE_COLOR_ATTACHMENT_BIT, layout: Vk.IMAGE_LAYOUT_COLOR_ATTACHMENT_OPTIMAL };
  const multisampled = samples > 1 ? createRawImage(device, { ...common, ...drawn, samples }, owner) : undefined;
  const depthBuffer = depth ? createDepthBuffer(device, { width, height, samples }, owner) : undefined;
  const shape = { ...common, usage, layout: Vk.IMAGE_LAYOUT_PRESENT_SRC_KHR };
  return images.map((handle) => ({
    image: new RawImage(device.driver, { handle, shape, lifetime: owner.lifetime }),
    multisampled,
    depthBuffer,
  }));
}

/** Refuses a number of samples that the GPU lacks for a target, or for its depth buffer. */
export function checkSamples(
  { formats }: DeviceState,
  { samples, format, depth, usage }: TargetKind & { usage: number },
  check: Check,
): void {
  if (!SAMPLE_COUNTS.includes(samples)) throw check.badNumber("samples", samples, "a power of two from 1 to 64");
  if (samples === 1) return;
  const counts = (format: number, usage: number) =>
    formats.limits({ ...DIMENSIONS["2d"], format, usage }, check.action)?.sampleCounts ?? 1;
  const mask = counts(IMAGE_FORMATS[format].code, usage) &
    (depth ? counts(formats.depthBuffer(check.action), DEPTH_BUFFER_USAGE) : ~0);
  if (mask & samples) return;
  const offered = SAMPLE_COUNTS.filter((count) => mask & count).join(", ");
  throw check.unsupported(`this GPU cannot draw into "${format}" with ${samples} samples. It offers ${offered}`);
}

import * as Vk from "../../structs/vulkan.ts";
import { type TargetKind, WHOLE_COLOR_IMAGE } from "../context/attachments.ts";
import type { DeviceState } from "../context/device_state.ts";
import type { Check } from "../core/check.ts";
import type { Size } from "../core/size.ts";
import { ALL_ACCESS, type Batch } from "../driver/batch.ts";
import { IMAGE_FORMATS, type ImageFormat } from "../driver/formats.ts";
import { type Timeline, Tracked } from "../driver/timeline.ts";
import { type Color, Framebuffer, type Target } from "./target.ts";

export interface ImageSpec extends Size, TargetKind {
  readonly byteLength: number;
  readonly filter: number;
  readonly addressMode: number;
  readonly pixels: Uint8Array | undefined;
}

export const RESTING_LAYOUT: number = Vk.IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL;
const USAGE = Vk.IMAGE_USAGE_TRANSFER_SRC_BIT | Vk.IMAGE_USAGE_TRANSFER_DST_BIT | Vk.IMAGE_USAGE_SAMPLED_BIT |
  Vk.IMAGE_USAGE_COLOR_ATTACHMENT_BIT;

/** The Vulkan side of an image. Each command puts it back in its resting layout, so no layout has to be tracked. */
export class ImageState implements Target {
  readonly device: DeviceState;
  readonly lifetime: Tracked;
  readonly format: ImageFormat;
  readonly depth: boolean;
  readonly byteLength: number;
  readonly handle: bigint;
  readonly view: bigint;
  readonly sampler: bigint;
  readonly #size: Size;
  readonly #firstTimeline: Timeline;
  readonly #barrier;
  readonly #barrierAddress: Deno.PointerValue;
  readonly #region;
  #framebuffer: Framebuffer | undefined;

  constructor(device: DeviceState, spec: ImageSpec, check: Check) {
    const { action } = check;
    const { driver, attachments } = device;
    const { width, height, format } = spec;
    const timeline = device.timelines.find(({ family }) => family.capabilities.some((name) => name !== "transfer"));
    if (!timeline) throw check.unsupported("the device has no queue that draws or computes");
    const lifetime = this.lifetime = new Tracked("image", driver.lifetime);
    const owner = { lifetime, action };
    this.device = device;
    this.format = format;
    this.depth = spec.depth;
    this.byteLength = spec.byteLength;
    this.#size = { width, height };
    this.#firstTimeline = timeline;
    [this.handle, this.view, this.sampler] = lifetime.build(() => {
      const image = attachments.createImage({ width, height, format: IMAGE_FORMATS[format].code, usage: USAGE }, owner);
      const view = attachments.createColorView(image, format, owner);
      return [image, view, attachments.sampler(spec.filter, spec.addressMode, action)];
    });
    this.#barrier = Vk.ImageMemoryBarrier.create({
      srcAccessMask: Vk.ACCESS_MEMORY_WRITE_BIT,
      dstAccessMask: ALL_ACCESS,
      srcQueueFamilyIndex: Vk.QUEUE_FAMILY_IGNORED,
      dstQueueFamilyIndex: Vk.QUEUE_FAMILY_IGNORED,
      image: this.handle,
      subresourceRange: WHOLE_COLOR_IMAGE,
    });
    this.#barrierAddress = Deno.UnsafePointer.of(this.#barrier);
    this.#region = Vk.BufferImageCopy.create({
      imageSubresource: { aspectMask: Vk.IMAGE_ASPECT_COLOR_BIT, layerCount: 1 },
      imageExtent: { width, height, depth: 1 },
    });
    lifetime.build(() => spec.pixels ? this.write(spec.pixels, action) : this.#zero(action));
  }

  write(pixels: Uint8Array, action: string): void {
    const { driver: { vk }, transfers } = this.device;
    const layout = Vk.IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL;
    const record = (batch: Batch, buffer: bigint) =>
      this.#inLayout(batch, layout, () => {
        vk.vkCmdCopyBufferToImage(batch.commandBuffer, buffer, this.handle, layout, 1, this.#region);
      });
    transfers.upload(pixels, { timeline: this.#timeline, action, record });
  }

  read(action: string, signal: AbortSignal | undefined): Promise<Uint8Array<ArrayBuffer>> {
    const { driver: { vk }, transfers } = this.device;
    const layout = Vk.IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL;
    const record = (batch: Batch, buffer: bigint) =>
      this.#inLayout(batch, layout, () => {
        vk.vkCmdCopyImageToBuffer(batch.commandBuffer, this.handle, layout, buffer, 1, this.#region);
      });
    return transfers.download(this.byteLength, { timeline: this.#timeline, action, record }, signal);
  }

  beginPass(batch: Batch, clear: Color | undefined, { action }: Check): boolean {
    this.#framebuffer ??= this.#createFramebuffer(action);
    batch.use(this.lifetime);
    this.#framebuffer.beginPass(batch, clear);
    return true;
  }

  get #timeline(): Timeline {
    return this.lifetime.timeline ?? this.#firstTimeline;
  }

  #zero(action: string): void {
    const { vk } = this.device.driver;
    const layout = Vk.IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL;
    const range = Vk.ImageSubresourceRange.create(WHOLE_COLOR_IMAGE);
    this.#timeline.submit(action, (batch) =>
      this.#inLayout(batch, layout, () => {
        vk.vkCmdClearColorImage(batch.commandBuffer, this.handle, layout, new Float32Array(4), 1, range);
      }));
  }

  #inLayout(batch: Batch, layout: number, record: () => void): void {
    batch.use(this.lifetime);
    // A write covers the whole image, so what it held can be dropped.
    const overwriting = layout === Vk.IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL;
    this.#transition(batch, overwriting ? Vk.IMAGE_LAYOUT_UNDEFINED : RESTING_LAYOUT, layout);
    record();
    this.#transition(batch, layout, RESTING_LAYOUT);
  }

  #transition({ commandBuffer }: Batch, from: number, to: number): void {
    const all = Vk.PIPELINE_STAGE_ALL_COMMANDS_BIT;
    this.#barrier.write("oldLayout", from);
    this.#barrier.write("newLayout", to);
    this.device.driver.vk.vkCmdPipelineBarrier(commandBuffer, all, all, 0, 0, null, 0, null, 1, this.#barrierAddress);
  }

  #createFramebuffer(action: string): Framebuffer {
    const { attachments } = this.device;
    const owner = { lifetime: this.lifetime, action };
    const { format, depth } = this;
    const views = depth ? [this.view, attachments.createDepthView(this.#size, owner)] : [this.view];
    const handle = attachments.createFramebuffer({ ...this.#size, format, views }, owner);
    return new Framebuffer(this.device, { ...this.#size, format, depth, handle, layout: RESTING_LAYOUT }, action);
  }
}

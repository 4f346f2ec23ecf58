import type { ShaderBinding } from "../../spirv/shader.ts";
import type { DeviceState } from "../context/device_state.ts";
import type { Bytes, Check } from "../core/check.ts";
import { internal } from "../core/resource.ts";
import { isObject } from "../core/show.ts";
import { Buffer, type BufferState, bufferState } from "../resources/buffer.ts";
import { Image } from "../resources/image.ts";
import type { ImageState } from "../resources/image_state.ts";

/** Part of a buffer. */
export interface BufferRange {
  /** The buffer that it is part of. */
  readonly buffer: Buffer;
  /** The first byte, a multiple of the device's offset alignment for this kind of binding. By default 0. */
  readonly offset?: number;
  /** How many bytes. By default, all that follow `offset`. */
  readonly size?: number;
}

/**
 * What shaders read. `buffers` and `images` go by binding number, as an array or as an object such as `{ 2: image }`.
 * An entry that the shaders do not use is ignored, so an optimiser may drop a binding.
 */
export interface Bindings {
  /** The storage and uniform buffers. */
  readonly buffers?: Readonly<Record<number, Buffer | BufferRange | undefined>>;
  /** The images for each `sampler2D`. */
  readonly images?: Readonly<Record<number, Image | undefined>>;
  /** The bytes of the push-constant block, which may be padded to a multiple of 16. */
  readonly pushConstants?: Bytes;
}

/** What was given for one binding, checked. */
export type Bound =
  | { readonly state: BufferState; readonly offset: number; readonly size: number }
  | { readonly state: ImageState };

export function entryFor({ binding, kind }: ShaderBinding, { buffers, images }: Bindings): unknown {
  return kind === "sampled-image" ? images?.[binding] : buffers?.[binding];
}

export function resolveBinding(device: DeviceState, slot: ShaderBinding, entry: unknown, check: Check): Bound {
  const { binding, kind, name, minSize } = slot;
  const field = `${kind === "sampled-image" ? "images" : "buffers"}[${binding}]`;
  const role = `the shader's ${kind.replace("-", " ")}${name && ` "${name}"`} at binding ${binding}`;
  if (entry === undefined) throw check.misuse(`${field} is missing, for ${role}`);
  if (kind === "sampled-image") {
    if (!(entry instanceof Image)) throw check.shape(field, entry, `an image, for ${role}`);
    return { state: device.own(entry[internal], field, check) };
  }

  const whole = entry instanceof Buffer;
  if (!whole && !(isObject(entry) && "buffer" in entry && !ArrayBuffer.isView(entry))) {
    throw check.shape(field, entry, `a buffer or a range of one, for ${role}`);
  }
  const range: BufferRange = whole
    ? { buffer: entry }
    : check.keys(field, entry as object as BufferRange, ["buffer", "offset", "size"]);
  const state = bufferState(device, range.buffer, field, check);
  const { limits } = device.driver;
  const [alignment, most] = kind === "uniform-buffer"
    ? [limits.minUniformBufferOffsetAlignment, limits.maxUniformBufferRange]
    : [limits.minStorageBufferOffsetAlignment, limits.maxStorageBufferRange];
  const { offset = 0 } = range;
  check.integer(`${field}.offset`, offset, 0, state.size - 1);
  if (offset % alignment !== 0) {
    throw check.outOfRange(`${field}.offset must be a multiple of ${alignment} on this device, got ${offset}`);
  }
  // A uniform block has a fixed size, so the rest of a larger buffer need not be bound.
  const rest = kind === "uniform-buffer" ? Math.min(state.size - offset, most) : state.size - offset;
  const { size = rest } = range;
  check.integer(`${field}.size`, size, 1, state.size - offset);
  if (size < minSize) throw check.outOfRange(`${field} has ${size} bytes, and ${role} needs ${minSize}`);
  if (size > most) {
    throw check.outOfRange(`${field} has ${size} bytes, and the device binds at most ${most}. Bind a range`);
  }
  return { state, offset, size };
}

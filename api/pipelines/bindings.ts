import type { BufferDescriptor, Descriptor } from "../../spirv/shader.ts";
import { describeSlot } from "../../spirv/slots.ts";
import type { DeviceState } from "../context/device_state.ts";
import type { Bytes, Check } from "../core/check.ts";
import { internal, Resource } from "../core/resource.ts";
import { isObject } from "../core/show.ts";
import { Buffer, type BufferState, bufferState } from "../resources/buffer.ts";
import { Image } from "../resources/image.ts";
import type { ImageState } from "../resources/image_state.ts";
import { Sampler, type SamplerState } from "../resources/sampler.ts";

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
 * Things by binding number, as `[a, b]` or `{ 2: c }`. A binding that the shader declares as an array takes an array.
 */
export type ByBinding<T> = Readonly<Record<number, T | readonly T[] | undefined>>;

/**
 * What shaders use from one descriptor set, which WebGPU calls a bind group. An entry that the shaders do not use is
 * ignored, so an optimiser may drop a binding.
 */
export interface BindingSet {
  /** The storage and uniform buffers. */
  readonly buffers?: ByBinding<Buffer | BufferRange>;
  /** The sampled and storage images. */
  readonly images?: ByBinding<Image>;
  /** The samplers. One that shares its binding with an image may be left out, for the image's `filter` and `wrap`. */
  readonly samplers?: ByBinding<Sampler>;
}

/** What shaders use. `buffers`, `images` and `samplers` are those of set 0. */
export interface Bindings extends BindingSet {
  /** Other sets by their numbers, such as `{ 1: { images: [albedo] } }`. */
  readonly sets?: Readonly<Record<number, BindingSet | undefined>>;
  /** The bytes of the push-constant block, which may be padded to a multiple of 16. */
  readonly pushConstants?: Bytes;
}

const GROUPS = ["buffers", "images", "samplers"] as const;
export const RANGE_KEYS: readonly string[] = ["buffer", "offset", "size"];
export const BINDING_KEYS: readonly string[] = ["pushConstants", ...GROUPS, "sets"];

/** A place in {@linkcode Bindings} that a pipeline takes one object from. */
export interface Source {
  readonly descriptor: Descriptor;
  readonly set: number;
  readonly binding: number;
  readonly group: typeof GROUPS[number];
  /** Its index in an array of descriptors. */
  readonly element: number;
  /** For errors: where it and its set are in the options, and what it is to the shader. */
  readonly setField: string;
  readonly field: string;
  readonly role: string;
}

/** What was given for a source, checked for its kind. A sampler that may be left out has no state. */
export type Bound =
  | { readonly group: "buffers"; readonly state: BufferState; readonly offset: number; readonly size: number }
  | { readonly group: "images"; readonly state: ImageState }
  | { readonly group: "samplers"; readonly state: SamplerState | undefined };

const KINDS: Record<Descriptor["kind"], { name: string; groups: Source["group"][] }> = {
  "storage-buffer": { name: "storage buffer", groups: ["buffers"] },
  "uniform-buffer": { name: "uniform buffer", groups: ["buffers"] },
  "sampled-image": { name: "sampled image", groups: ["images"] },
  "storage-image": { name: "storage image", groups: ["images"] },
  "combined-image": { name: "sampled image", groups: ["images", "samplers"] },
  "sampler": { name: "sampler", groups: ["samplers"] },
};

/** The sources of a descriptor's elements in turn. A combined image has its sampler straight after it. */
export function sourcesOf(descriptor: Descriptor): Source[] {
  const { set, binding, kind, count } = descriptor;
  const { name, groups } = KINDS[kind];
  return Array.from({ length: count }, (_, element) =>
    groups.map((group) => ({
      descriptor,
      set,
      binding,
      group,
      element,
      setField: `sets[${set}]`,
      field: `${set > 0 ? `sets[${set}].` : ""}${group}[${binding}]${count > 1 ? `[${element}]` : ""}`,
      role: `the shader's ${name} at ${describeSlot(descriptor)}`,
    }))).flat();
}

/** What was given for a source, unchecked. */
export function entryFor(source: Source, bindings: Bindings): unknown {
  const given = givenFor(source, bindings);
  return Array.isArray(given) && given.length === source.descriptor.count ? given[source.element] : given;
}

function givenFor(source: Source, bindings: Bindings): unknown {
  const direct = source.set === 0 ? pick(source, bindings) : undefined;
  return direct !== undefined ? direct : pick(source, bindings.sets?.[source.set]);
}

function pick({ group, binding }: Source, set: BindingSet | undefined): unknown {
  return (group === "buffers" ? set?.buffers : group === "images" ? set?.images : set?.samplers)?.[binding];
}

/** Refuses a misspelt key of a set, a lone object in place of a list, and an array of descriptors of another length. */
export function checkOutline(sources: readonly Source[], bindings: Bindings, check: Check): void {
  const { sets = {} } = bindings;
  if (!isObject(sets)) throw check.shape("sets", sets, "an object of sets by their numbers");
  for (const number in sets) {
    if (!/^\d+$/.test(number)) throw check.shape("each key of sets", number, "the number of a set");
    if (sets[number] !== undefined) check.keys(`sets[${number}]`, sets[number] as BindingSet, GROUPS);
  }
  for (const source of sources) {
    const { descriptor: { count }, element, group, field, role } = source;
    const list = (source.set === 0 ? bindings : bindings.sets?.[source.set])?.[group];
    if (list instanceof Resource) throw check.shape(group, list, "an array, or an object by binding number");
    if (source.set === 0 && pick(source, bindings) !== undefined && pick(source, bindings.sets?.[0]) !== undefined) {
      throw check.misuse(`${field} is given twice, as it is in sets[0] too`);
    }
    if (count === 1 || element > 0) continue;
    const given = givenFor(source, bindings);
    // One sampler may serve a whole array.
    if (Array.isArray(given) ? given.length === count : group === "samplers") continue;
    throw check.shape(field.replace(/\[0\]$/, ""), given, `an array of ${count}, for ${role}`);
  }
}

/** The part of {@linkcode checkOutline} that bindings with known entries still need: the keys of their sets. */
export function checkSetKeys(sources: readonly Source[], bindings: Bindings, check: Check): void {
  const { sets } = bindings;
  if (!isObject(sets)) return checkOutline(sources, bindings, check);
  for (let index = 0, last = -1; index < sources.length; last = sources[index++].set) {
    const { set, setField } = sources[index];
    if (set !== last && sets[set] !== undefined) check.keys(setField, sets[set], GROUPS);
  }
}

export function resolveBinding(device: DeviceState, source: Source, entry: unknown, check: Check): Bound {
  const { descriptor, group, field, role } = source;
  if (entry === undefined) {
    if (group === "samplers" && descriptor.kind === "combined-image") return { group, state: undefined };
    throw check.misuse(`${field} is missing, for ${role}`);
  }
  if (group === "buffers") return resolveBuffer(device, source, entry, check);
  if (group === "images" && entry instanceof Image) return { group, state: device.own(entry[internal], field, check) };
  if (group === "samplers" && entry instanceof Sampler) {
    return { group, state: device.own(entry[internal], field, check) };
  }
  throw check.shape(field, entry, `${group === "images" ? "an image" : "a sampler"}, for ${role}`);
}

function resolveBuffer(device: DeviceState, { descriptor, field, role }: Source, entry: unknown, check: Check): Bound {
  const whole = entry instanceof Buffer;
  if (!whole && !(isObject(entry) && "buffer" in entry && !ArrayBuffer.isView(entry))) {
    throw check.shape(field, entry, `a buffer or a range of one, for ${role}`);
  }
  const range: BufferRange = whole ? { buffer: entry } : check.keys(field, entry as object as BufferRange, RANGE_KEYS);
  const state = bufferState(device, range.buffer, field, check);
  const { limits } = device.driver;
  const { kind, minSize } = descriptor as BufferDescriptor;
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
  return { group: "buffers", state, offset, size };
}

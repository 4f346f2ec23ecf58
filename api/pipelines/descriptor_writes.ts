import type { Descriptor, ImageDescriptor } from "../../spirv/shader.ts";
import type { Values } from "../../structs/struct.ts";
import * as Vk from "../../structs/vulkan.ts";
import type { RawImage } from "../context/raw_image.ts";
import type { Check } from "../core/check.ts";
import { IMAGE_FORMATS } from "../driver/formats.ts";
import type { ImageState } from "../resources/image_state.ts";
import { type SamplerSettings, sharedSampler } from "../resources/sampler.ts";
import type { Bound, Source } from "./bindings.ts";

export const DESCRIPTOR_TYPES: Readonly<Record<Descriptor["kind"], number>> = {
  "storage-buffer": Vk.DESCRIPTOR_TYPE_STORAGE_BUFFER,
  "uniform-buffer": Vk.DESCRIPTOR_TYPE_UNIFORM_BUFFER,
  "sampled-image": Vk.DESCRIPTOR_TYPE_SAMPLED_IMAGE,
  "storage-image": Vk.DESCRIPTOR_TYPE_STORAGE_IMAGE,
  "combined-image": Vk.DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER,
  "sampler": Vk.DESCRIPTOR_TYPE_SAMPLER,
};

const TYPE_NAMES = { float: "floats", int: "signed integers", uint: "unsigned integers" };

/** A `VkWriteDescriptorSet`, with the number of its set in place of the handle. */
export type DescriptorWrite = Values<typeof Vk.WriteDescriptorSet.fields> & { readonly set: number };

/** Describes what was bound to each source, and refuses an image or a sampler that does not suit the shader. */
export function describeWrites(sources: readonly Source[], bound: readonly Bound[], check: Check): DescriptorWrite[] {
  /** How the sampler at `index` samples. One that was left out is that of the image before it. */
  const settingsAt = (index: number): SamplerSettings => {
    const { descriptor } = sources[index];
    const item = bound[index];
    if (item.group === "samplers" && item.state) return item.state.settings;
    const { sampling } = bound[index - 1].state as ImageState;
    return compares(descriptor) ? { ...sampling, compare: "less-equal" } : sampling;
  };

  for (const [index, source] of sources.entries()) {
    if (source.group === "samplers" && sources.some(({ descriptor }) => samplesWith(descriptor, source))) {
      checkComparison(source, settingsAt(index), check);
    }
    if (!isWritten(source.descriptor)) continue;
    const sampled = sources.find(({ descriptor }, at) =>
      bound[at].state === bound[index].state && descriptor.kind !== "storage-image"
    );
    if (sampled) {
      throw check.misuse(`the image that is written as ${source.field} cannot also be sampled as ${sampled.field}`);
    }
  }

  return sources.flatMap((source, index): DescriptorWrite[] => {
    const { descriptor, set, binding, element } = source;
    const item = bound[index];
    const write = {
      set,
      dstBinding: binding,
      dstArrayElement: element,
      descriptorCount: 1,
      descriptorType: DESCRIPTOR_TYPES[descriptor.kind],
    };
    if (item.group === "buffers") {
      const { state, offset, size } = item;
      return [{ ...write, pBufferInfo: Vk.DescriptorBufferInfo.create({ buffer: state.handle, offset, range: size }) }];
    }
    if (item.group === "samplers") {
      if (descriptor.kind !== "sampler") return [];
      return [{ ...write, pImageInfo: Vk.DescriptorImageInfo.create({ sampler: item.state!.handle }) }];
    }

    const { kind, dimension } = descriptor as ImageDescriptor;
    const image = checkImage(source, item.state, check);
    const filters = item.state.device.formats.can("linearly filter", item.state.format, check.action);
    for (const [at, other] of filters ? [] : sources.entries()) {
      // A combined image must suit the sampler straight after it, even if the shader only fetches from it.
      const meets = other.group === "samplers" &&
        (other.descriptor === descriptor ? at === index + 1 : samplesWith(descriptor, other));
      if (meets) checkUnfiltered(source, item.state, settingsAt(at), check);
    }
    const mipLevels = kind === "storage-image" ? 1 : image.shape.mipLevels;
    const pImageInfo = Vk.DescriptorImageInfo.create({
      sampler: kind === "combined-image" ? sharedSampler(item.state.device, settingsAt(index + 1), check) : 0n,
      imageView: image.view({ dimension, mipLevels }, check.action),
      imageLayout: image.shape.layout,
    });
    return [{ ...write, pImageInfo }];
  });
}

export function isWritten(descriptor: Descriptor): boolean {
  return descriptor.kind === "storage-image" && (descriptor.writes || descriptor.atomics);
}

function samplesWith(descriptor: Descriptor, sampler: Source): boolean {
  return "samplers" in descriptor &&
    descriptor.samplers.some(({ set, binding }) => set === sampler.set && binding === sampler.binding);
}

function compares(descriptor: Descriptor): boolean {
  return descriptor.kind === "sampler" ? descriptor.compare : (descriptor as ImageDescriptor).samplerCompare;
}

function checkComparison({ descriptor, field, role }: Source, { compare }: SamplerSettings, check: Check): void {
  if (compares(descriptor) === (compare !== undefined)) return;
  throw check.misuse(
    compare
      ? `${field} is a comparison sampler, and ${role} does not compare. Create it without compare`
      : `${field} does not compare, and ${role} does. Create it with a comparison, such as compare: "less"`,
  );
}

function checkUnfiltered({ field }: Source, { format }: ImageState, sampler: SamplerSettings, check: Check): void {
  // A comparison filters its results, and not the depths.
  if (sampler.filter === "nearest" || sampler.compare) return;
  throw check.unsupported(
    `this GPU cannot linearly filter "${format}", the format of ${field}. Sample it with filter: "nearest"`,
  );
}

/** The `VkImage` that the shader is to see. */
function checkImage({ descriptor, field, role }: Source, state: ImageState, check: Check): RawImage {
  const wanted = descriptor as ImageDescriptor;
  const { format, images } = state;
  const image = wanted.multisampled && images.multisampled || images.image;
  const { dimension, samples, usage } = image.shape;
  const { type } = IMAGE_FORMATS[format];
  const storage = wanted.kind === "storage-image";
  const mismatch = (has: string, needs: string) => check.misuse(`${field} ${has}, and ${role} ${needs}`);

  // WGSL has no storage cubes, and writes their faces as an array.
  const asFaces = storage && wanted.dimension === "2d-array" && dimension.startsWith("cube");
  if (dimension !== wanted.dimension && !asFaces) throw mismatch(`is "${dimension}"`, `is "${wanted.dimension}"`);
  if (samples > 1 !== wanted.multisampled) {
    throw samples > 1
      ? mismatch("is multisampled depth", "is not multisampled")
      : mismatch("has 1 sample", "is multisampled");
  }
  if ((type === "depth" ? "float" : type) !== wanted.type) {
    throw mismatch(`is "${format}"`, `holds ${TYPE_NAMES[wanted.type]}`);
  }
  if (wanted.compare && type !== "depth") {
    throw mismatch(`is "${format}"`, 'needs a depth format, such as "depth32float"');
  }
  if (!storage) return image;
  if (!(usage & Vk.IMAGE_USAGE_STORAGE_BIT)) throw mismatch("was created without storage: true", "needs it");
  if (wanted.format !== undefined && wanted.format !== format) {
    throw mismatch(`is "${format}"`, `is declared as "${wanted.format}"`);
  }
  for (const access of ["read", "write"] as const) {
    if (wanted.format !== undefined || !wanted[`${access}s`]) continue;
    if (state.device.formats.canUndeclared(access, format, check.action)) continue;
    throw check.unsupported(`this GPU cannot ${access} "${format}" in ${role}, unless the shader declares that format`);
  }
  if (wanted.atomics) state.device.formats.require("do atomics on", format, check);
  return image;
}

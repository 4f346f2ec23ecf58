import { Op, StorageClass } from "./enums.ts";
import { findImageUses, type ImageUse } from "./image_use.ts";
import { readImageType } from "./images.ts";
import type { Instruction } from "./instruction.ts";
import type { Module, Variable } from "./module.ts";
import { quote, Refusal } from "./refusal.ts";
import type { Descriptor, Shader } from "./shader.ts";
import type { Sizes } from "./sizes.ts";
import { bySlot, describeSlot, distinctSlots, join, slotKey } from "./slots.ts";
import type { Usage } from "./usage.ts";

const DESCRIPTOR_CLASSES: readonly number[] = [
  StorageClass.UniformConstant,
  StorageClass.Uniform,
  StorageClass.AtomicCounter,
  StorageClass.StorageBuffer,
];

/** Vulkan's buffer ranges, push-constant sizes and descriptor counts are 32-bit numbers. */
const MAX_U32 = 2 ** 32 - 1;
/** Vulkan allows one level, and some compilers write more. */
const MAX_ARRAY_DEPTH = 8;

/** Works out the descriptors and push constants behind the variables that an entry point uses. */
export function readResources(
  module: Module,
  sizes: Sizes,
  usage: Usage,
): Pick<Shader, "descriptors" | "pushConstantSize" | "writesStorage"> {
  const bySlotKey = new Map<string, Descriptor>();
  const keysByVariable = new Map<number, string>();
  const writableTypes = new Set<number>();
  let pushConstantSize = 0;

  for (const variable of usage.variables) {
    if (variable.storageClass === StorageClass.PushConstant) {
      const size = blockSize(sizes, variable.type, "the push-constant block");
      pushConstantSize = Math.max(pushConstantSize, Math.ceil(size / 4) * 4);
    } else if (DESCRIPTOR_CLASSES.includes(variable.storageClass)) {
      const { descriptor, element } = readDescriptor(module, sizes, variable);
      const key = slotKey(descriptor);
      const alias = bySlotKey.get(key);
      bySlotKey.set(key, alias ? join(alias, descriptor) : descriptor);
      keysByVariable.set(variable.id, key);
      if (descriptor.kind.startsWith("storage") && !module.decorations.of(variable.id).nonWritable) {
        writableTypes.add(element.operand(0));
      }
    }
  }

  const descriptors = [...bySlotKey.values()].sort(bySlot);
  const images = descriptors.filter((descriptor) => "dimension" in descriptor);
  const descriptorOf = (id: number) => bySlotKey.get(keysByVariable.get(id)!);
  for (const { access, image, sampler } of images.length > 0 ? findImageUses(module, usage) : []) {
    recordUse(access, descriptorOf(image), descriptorOf(sampler));
  }
  for (const image of images) image.samplers = distinctSlots(image.samplers);
  return { descriptors, pushConstantSize, writesStorage: [...writableTypes].some((id) => isWritable(module, id)) };
}

/** Gives the type of one element too, which is the variable's own type unless that is an array. */
function readDescriptor(
  module: Module,
  sizes: Sizes,
  variable: Variable,
): { descriptor: Descriptor; element: Instruction } {
  const { set = 0, binding, builtIn } = module.decorations.of(variable.id);
  const name = module.nameOf(variable);
  if (builtIn !== undefined) {
    throw new Refusal("the shader reads a descriptor heap, which the library does not bind. Use sets and bindings");
  }
  if (binding === undefined) {
    const resource = name ? `the resource ${quote(name)}` : "a buffer, image or sampler";
    throw new Refusal(`${resource} has no binding number. Give it one in the shader's source`);
  }
  const subject = describeSlot({ set, binding, name });

  let [element, count] = [variable.type, 1];
  for (let depth = 0; element?.op === Op.TypeArray && depth < MAX_ARRAY_DEPTH; depth++) {
    count *= sizes.lengthOf(element);
    element = module.typeAt(element, 1);
  }
  if (element?.op === Op.TypeRuntimeArray || Number.isNaN(count)) {
    throw new Refusal(`${subject} is an array with no fixed length, which the library does not bind. Give it a length`);
  }
  if (count > MAX_U32) throw new Refusal(`${subject} is an array of ${count}, more than any device binds`, RangeError);

  const common = { set, binding, name, count };
  if (variable.storageClass === StorageClass.UniformConstant) {
    switch (element?.op) {
      case Op.TypeSampler:
        return { element, descriptor: { ...common, kind: "sampler", compare: false } };
      case Op.TypeImage:
      case Op.TypeSampledImage:
        return { element, descriptor: { ...common, ...readImageType(module, element, subject) } };
      case Op.TypeAccelerationStructure:
        throw new Refusal(`${subject} is an acceleration structure, and the library does no ray tracing`);
    }
  } else if (element?.op === Op.TypeStruct) {
    // Before SPIR-V 1.3, a storage buffer is a uniform whose type is a BufferBlock.
    const { block, bufferBlock } = module.decorations.of(element.operand(0));
    const isStorage = bufferBlock || variable.storageClass === StorageClass.StorageBuffer;
    if (block || bufferBlock) {
      const kind = isStorage ? "storage-buffer" : "uniform-buffer";
      return { element, descriptor: { ...common, kind, minSize: blockSize(sizes, element, subject) } };
    }
  }
  throw new Refusal(`${subject} is not declared as a buffer, an image or a sampler, so the library cannot bind it`);
}

function recordUse(access: ImageUse["access"], image?: Descriptor, sampler?: Descriptor): void {
  if (!image || !("dimension" in image)) return;
  image.reads ||= access === "read";
  image.writes ||= access === "write";
  image.atomics ||= access === "atomic";
  if (!sampler || (access !== "sample" && access !== "compare")) return;
  image.samplers.push({ set: sampler.set, binding: sampler.binding });
  if (access !== "compare") return;
  image.compare = true;
  if (sampler.kind === "sampler") sampler.compare = true;
  if (sampler.kind === "combined-image") sampler.samplerCompare = true;
}

function blockSize(sizes: Sizes, type: Instruction | undefined, subject: string): number {
  const size = sizes.laidOut(type);
  if (Number.isNaN(size)) {
    throw new Refusal(
      `the size of ${subject} is unknown. Each member needs an offset, each array and matrix a stride, ` +
        "and each array length must be a positive integer constant",
    );
  }
  if (size > MAX_U32) {
    throw new Refusal(`${subject} must be smaller than 4 GiB, got ${size} bytes. Shorten its arrays`, RangeError);
  }
  return size;
}

/** A buffer is also read-only if each member of its block is marked so. */
function isWritable(module: Module, typeId: number): boolean {
  const type = module.definition(typeId)!;
  return type.op !== Op.TypeStruct ||
    type.operands(1).some((_, member) => !module.decorations.of(typeId, member).nonWritable);
}

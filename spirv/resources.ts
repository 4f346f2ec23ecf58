import { Dim, Op, StorageClass } from "./enums.ts";
import type { Instruction } from "./instruction.ts";
import type { Module, Variable } from "./module.ts";
import { malformed, quote, Refusal } from "./refusal.ts";
import type { Shader, ShaderBinding } from "./shader.ts";
import type { Sizes } from "./sizes.ts";

const DESCRIPTOR_CLASSES: readonly number[] = [
  StorageClass.UniformConstant,
  StorageClass.Uniform,
  StorageClass.AtomicCounter,
  StorageClass.StorageBuffer,
];

/** Vulkan's limits on buffer ranges and push constants are 32-bit numbers. */
const MAX_BLOCK_BYTES = 2 ** 32 - 1;

/** Works out the descriptors and push constants behind the variables that an entry point uses. */
export function readResources(
  module: Module,
  sizes: Sizes,
  variables: Variable[],
): Pick<Shader, "bindings" | "pushConstantSize" | "writesStorage"> {
  const bindings = new Map<number, ShaderBinding>();
  const writableBlocks = new Set<number>();
  let pushConstantSize = 0;

  for (const variable of variables) {
    if (variable.storageClass === StorageClass.PushConstant) {
      const size = blockSize(sizes, variable, "the push-constant block");
      pushConstantSize = Math.max(pushConstantSize, Math.ceil(size / 4) * 4);
    } else if (DESCRIPTOR_CLASSES.includes(variable.storageClass)) {
      const found = readBinding(module, sizes, variable);
      bindings.set(found.binding, merge(bindings.get(found.binding) ?? found, found));
      if (found.kind === "storage-buffer" && !module.decorations.of(variable.id).nonWritable) {
        writableBlocks.add(variable.type!.operand(0));
      }
    }
  }
  return {
    bindings: [...bindings.values()].sort((a, b) => a.binding - b.binding),
    pushConstantSize,
    writesStorage: [...writableBlocks].some((id) => hasWritableMember(module, id)),
  };
}

function readBinding(module: Module, sizes: Sizes, variable: Variable): ShaderBinding {
  const { set = 0, binding } = module.decorations.of(variable.id);
  const name = module.nameOf(variable);
  const label = name ? quote(name) : `variable ${variable.id}`;
  if (binding === undefined) throw new Refusal(`${label} has no binding. Declare it with layout(binding = N)`);

  const subject = `binding ${binding} (${label})`;
  if (set !== 0) {
    throw new Refusal(`${subject} is in descriptor set ${set}, but only set 0 is bound. Move it to set 0`, RangeError);
  }
  const unbindable = describeUnbindable(module, variable);
  if (unbindable) {
    throw new Refusal(
      `${subject} is ${unbindable}, which the library does not bind. ` +
        "Use a single storage buffer, uniform buffer or sampler2D at each binding",
    );
  }
  if (variable.type!.op === Op.TypeSampledImage) return { binding, name, kind: "sampled-image", minSize: 0 };

  // Before SPIR-V 1.3, a storage buffer is a uniform whose type is a BufferBlock.
  const { block, bufferBlock } = module.decorations.of(variable.type!.operand(0));
  if (!block && !bufferBlock) throw malformed(`${subject} is not decorated as a block`);
  const kind = bufferBlock || variable.storageClass === StorageClass.StorageBuffer
    ? "storage-buffer"
    : "uniform-buffer";
  return { binding, name, kind, minSize: blockSize(sizes, variable, subject) };
}

/** Says what a descriptor is, unless it is a buffer or a plain `sampler2D`. */
function describeUnbindable(module: Module, { type, storageClass }: Variable): string | undefined {
  if (type?.op === Op.TypeArray || type?.op === Op.TypeRuntimeArray) return "an array of descriptors";
  if (storageClass === StorageClass.AtomicCounter) return "an atomic counter";
  if (storageClass !== StorageClass.UniformConstant) return type?.op === Op.TypeStruct ? undefined : "not a block";
  if (type?.op === Op.TypeSampler) return "a separate sampler";

  const combined = type?.op === Op.TypeSampledImage;
  const image = combined ? module.typeAt(type, 1) : type;
  if (image?.op !== Op.TypeImage) return "another kind of resource";
  return describeImage(module, image, combined);
}

function describeImage(module: Module, image: Instruction, combined: boolean): string | undefined {
  const [dim, depth, arrayed, multisampled, sampled] = [2, 3, 4, 5, 6].map((index) => image.operand(index));
  if (dim === Dim.Buffer) return "a texel buffer";
  if (dim === Dim.SubpassData) return "an input attachment";
  if (sampled === 2) return "a storage image";
  if (!combined) return "a separate image";
  if (dim !== Dim.TwoD) return "a sampler that is not 2D";
  if (arrayed) return "an array sampler";
  if (multisampled) return "a multisampled sampler";
  if (depth === 1) return "a shadow sampler"; // 2 only means that the compiler did not say.
  if (module.typeAt(image, 1)?.op !== Op.TypeFloat) return "an integer sampler";
}

function blockSize(sizes: Sizes, { type }: Variable, subject: string): number {
  const size = sizes.laidOut(type);
  if (Number.isNaN(size)) {
    throw new Refusal(
      `the size of ${subject} is unknown. Each member needs an offset, each array and matrix a stride, ` +
        "and each array length must be a positive integer constant",
    );
  }
  if (size > MAX_BLOCK_BYTES) {
    throw new Refusal(`${subject} must be smaller than 4 GiB, got ${size} bytes. Shorten its arrays`, RangeError);
  }
  return size;
}

/** Joins two variables that alias one binding. */
function merge(first: ShaderBinding, alias: ShaderBinding): ShaderBinding {
  if (first.kind !== alias.kind) {
    throw new Refusal(
      `binding ${first.binding} is both a ${first.kind} and a ${alias.kind}. Give each its own binding`,
    );
  }
  return { ...first, minSize: Math.max(first.minSize, alias.minSize) };
}

function hasWritableMember(module: Module, blockId: number): boolean {
  return module.definition(blockId)!.operands(1).some((_, member) =>
    !module.decorations.of(blockId, member).nonWritable
  );
}

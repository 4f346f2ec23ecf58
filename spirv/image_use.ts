import { Op } from "./enums.ts";
import type { Module } from "./module.ts";
import { Refusal } from "./refusal.ts";
import type { Usage } from "./usage.ts";

/** One way in which an image is accessed. The ids are those of global variables. */
export interface ImageUse {
  access: "sample" | "compare" | "read" | "write" | "atomic";
  image: number;
  /** It means something only for "sample" and "compare". */
  sampler: number;
}

/** The global variables or function parameters that a value has its image and its sampler from. */
type Source = Pick<ImageUse, "image" | "sampler">;

/** The instructions that access an image, by opcode. Those from 305 on are the sparse forms. */
const ACCESSES: readonly [ImageUse["access"], number[]][] = [
  ["sample", [87, 88, 91, 92, 96, 105, 305, 306, 314]], // ImageSample…, ImageGather and ImageQueryLod
  ["compare", [89, 90, 93, 94, 97, 307, 308, 315]], // The same with Dref in their names
  ["read", [98, 320]],
  ["write", [Op.ImageWrite]],
  ["atomic", [60]], // ImageTexelPointer
];

/** Each call can multiply the uses of its callee, so the size of the module alone does not bound the time. */
const MAX_STEPS = 2 ** 20;

/**
 * Finds how each image is accessed, and through which sampler. The types do not tell: HLSL and Slang declare a shadow
 * map as they do any other image.
 */
export function findImageUses(module: Module, usage: Usage): ImageUse[] {
  const accesses = new Map(ACCESSES.flatMap(([access, ops]) => ops.map((op) => [op, access])));
  const sources = new Map<number, Source>(usage.variables.map(({ id }) => [id, { image: id, sampler: id }]));
  const parameters = new Map<number, { functionId: number; index: number }>();
  const calls = new Map(Array.from(usage.functionIds, (id) => [id, [] as Uint32Array[]]));
  const uses = new Map<string, ImageUse>();
  const addUse = (access: ImageUse["access"], image?: number, sampler?: number) => {
    if (image && sampler) uses.set(`${access} ${image} ${sampler}`, { access, image, sampler });
  };

  // Within a function, a value is defined before it is used. Vulkan lets no image pass through a phi or a store.
  for (const functionId of usage.functionIds) {
    let index = 0;
    module.walk(functionId, (instruction) => {
      const sourceAt = (operand: number) => sources.get(instruction.operand(operand));
      const derive = (image?: number, sampler?: number) => {
        if (image && sampler) sources.set(instruction.operand(1), { image, sampler });
      };
      switch (instruction.op) {
        case Op.FunctionParameter:
          parameters.set(instruction.operand(1), { functionId, index: index++ });
          return derive(instruction.operand(1), instruction.operand(1));
        case Op.FunctionCall:
          return calls.get(instruction.operand(2))!.push(instruction.operands(3));
        case Op.Load:
        case Op.AccessChain:
        case Op.InBoundsAccessChain:
        case Op.CompositeExtract:
        case Op.CopyObject:
        case Op.Image:
          return derive(sourceAt(2)?.image, sourceAt(2)?.sampler);
        case Op.SampledImage:
          return derive(sourceAt(2)?.image, sourceAt(3)?.sampler);
      }
      const access = accesses.get(instruction.op);
      if (!access) return;
      const source = sourceAt(access === "write" ? 0 : 2);
      addUse(access, source?.image, source?.sampler);
    });
  }

  // A use of parameters is a use of the arguments of each call. The loop also reaches what is added while it runs.
  const found: ImageUse[] = [];
  let steps = 0;
  for (const use of uses.values()) {
    const owner = parameters.get(use.image) ?? parameters.get(use.sampler);
    if (!owner) found.push(use);
    for (const values of owner ? calls.get(owner.functionId)! : []) {
      if (++steps > MAX_STEPS) {
        throw new Refusal("the SPIR-V passes images through too many calls. Inline them with spirv-opt -O", RangeError);
      }
      const passed = (part: keyof Source) => {
        const parameter = parameters.get(use[part]);
        return parameter ? sources.get(values[parameter.index])?.[part] : use[part];
      };
      addUse(use.access, passed("image"), passed("sampler"));
    }
  }
  return found;
}

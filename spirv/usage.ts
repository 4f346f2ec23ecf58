import { Op } from "./enums.ts";
import type { Instruction } from "./instruction.ts";
import type { Module, Variable } from "./module.ts";

/** What an entry point can reach. */
export interface Usage {
  functionIds: ReadonlySet<number>;
  /** The global variables that those functions mention, which is what Vulkan calls static use. */
  variables: Variable[];
}

/** Follows the call graph from a function, reading each function once. */
export function findUsage(module: Module, functionId: number): Usage {
  const functionIds = new Set([functionId]);
  const variables: Variable[] = [];
  const seen = new Uint8Array(module.bound);
  const mention = (id: number) => {
    if (id >= module.bound || seen[id]) return;
    seen[id] = 1;
    const variable = module.variable(id);
    if (variable) variables.push(variable);
  };

  // Both loops also reach what is added while they run.
  for (const id of functionIds) {
    module.walk(id, (instruction) => {
      if (instruction.op === Op.FunctionCall) functionIds.add(instruction.operand(2));
      for (let i = 0; i < instruction.count; i++) {
        if (mayBePointer(instruction, i)) mention(instruction.operand(i));
      }
    });
  }
  for (const { id } of variables) module.definition(id)!.operands(3).forEach(mention); // Its initializer
  return { functionIds, variables };
}

/**
 * A literal can equal the id of a variable by chance, so this rules out the literals of common instructions. Any other
 * word counts: a binding too many is harmless to the driver, and one too few is not.
 */
function mayBePointer({ op }: Instruction, index: number): boolean {
  switch (op) {
    case Op.Line:
    case Op.VectorShuffle:
    case Op.CompositeExtract:
      return false;
    case Op.Store:
    case Op.CopyMemory:
      return index < 2;
    case Op.Load:
    case Op.ArrayLength:
    case Op.CompositeInsert:
      return index === 2;
    case Op.Variable:
      return index === 3;
    case Op.ExtInst:
      return index > 3;
    default:
      return !(op >= Op.ImageSampleImplicitLod && op <= Op.ImageWrite) &&
        !(op >= Op.LoopMerge && op <= Op.Switch) &&
        !(op >= Op.GroupNonUniformElect && op <= Op.GroupNonUniformQuadSwap);
  }
}

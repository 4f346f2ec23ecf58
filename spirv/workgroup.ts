import type { Constants } from "./constants.ts";
import { BuiltIn, ExecutionMode, StorageClass } from "./enums.ts";
import type { Module, Variable } from "./module.ts";
import { Refusal } from "./refusal.ts";
import type { Sizes } from "./sizes.ts";

/** The workgroup size of a compute entry point. */
export function readWorkgroupSize(module: Module, constants: Constants, functionId: number): [number, number, number] {
  const builtIn = module.constants.find((id) => module.decorations.of(id).builtIn === BuiltIn.WorkgroupSize);
  const mode = module.localSizes.get(functionId);
  const along = (axis: number) => {
    // The built-in overrides the execution mode.
    if (builtIn) return constants.get(builtIn, axis);
    if (!mode) return NaN;
    const operand = mode.operand(2 + axis);
    return mode.operand(1) === ExecutionMode.LocalSizeId ? constants.get(operand) : operand;
  };

  const size: [number, number, number] = [along(0), along(1), along(2)];
  if (size.some(Number.isNaN)) {
    throw new Refusal("the workgroup size is missing or cannot be worked out. Give it as integers or plain constants");
  }
  if (size.some((length) => length < 1)) {
    throw new Refusal(`the workgroup size must be at least 1 on each axis, got [${size.join(", ")}]`, RangeError);
  }
  return size;
}

/** A lower bound on the bytes of workgroup storage that these variables take. */
export function readSharedMemorySize(module: Module, sizes: Sizes, variables: Variable[]): number {
  let separate = 0;
  let aliased = 0;
  for (const { storageClass, type } of variables) {
    if (storageClass !== StorageClass.Workgroup || !type) continue;
    // Workgroup blocks, which have an explicit layout, all share the same memory.
    if (module.decorations.of(type.operand(0)).block) aliased = Math.max(aliased, sizes.laidOut(type) || 0);
    else separate += sizes.packed(type) || 0;
  }
  return Math.min(separate + aliased, Number.MAX_SAFE_INTEGER);
}

import type { Constants } from "./constants.ts";
import { BuiltIn, Op, StorageClass } from "./enums.ts";
import type { Module } from "./module.ts";
import type { Usage } from "./usage.ts";

/** Whether a reachable instruction stores to the `PointSize` built-in. */
export function writesPointSize(module: Module, constants: Constants, usage: Usage): boolean {
  const isPointSize = (id: number, member?: number) => module.decorations.of(id, member).builtIn === BuiltIn.PointSize;

  // The pointers that a store would write it through: to the built-in itself, or to a block and then the member.
  const pointers = new Map<number, number | "itself">();
  const members = new Map<number, number>();
  for (const { id, storageClass, type } of usage.variables) {
    if (storageClass !== StorageClass.Output) continue;
    if (isPointSize(id)) pointers.set(id, "itself");
    if (type?.op !== Op.TypeStruct) continue;
    const block = type.operand(0);
    const member = members.get(block) ?? type.operands(1).findIndex((_, index) => isPointSize(block, index));
    members.set(block, member);
    if (member >= 0) pointers.set(id, member);
  }
  if (pointers.size === 0) return false;

  let written = false;
  for (const functionId of usage.functionIds) {
    module.walk(functionId, (instruction) => {
      switch (instruction.op) {
        case Op.AccessChain:
        case Op.InBoundsAccessChain:
        case Op.CopyObject: {
          const base = pointers.get(instruction.operand(2));
          if (base === undefined) break;
          if (instruction.count === 3) pointers.set(instruction.operand(1), base);
          else if (constants.get(instruction.operand(3)) === base) pointers.set(instruction.operand(1), "itself");
          break;
        }
        case Op.Store:
        case Op.CopyMemory:
          written ||= pointers.has(instruction.operand(0));
          break;
        case Op.ExtInst: // modf() stores through its second argument.
          written ||= instruction.count === 6 && pointers.has(instruction.operand(5));
      }
    });
  }
  return written;
}

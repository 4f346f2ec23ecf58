import type { Constants } from "./constants.ts";
import { isPointer, Op } from "./enums.ts";
import type { Instruction } from "./instruction.ts";
import type { Module } from "./module.ts";
import { Refusal } from "./refusal.ts";

const POINTER_BYTES = 8;
/** What Vulkan counts for a boolean in workgroup storage. */
const BOOL_BYTES = 4;

/** The size in bytes of every type of a module: NaN where it has none, and Infinity on overflow. */
export class Sizes {
  readonly #module: Module;
  readonly #constants: Constants;
  readonly #packed: Float64Array;
  readonly #laidOut: Float64Array;

  constructor(module: Module, constants: Constants) {
    this.#module = module;
    this.#constants = constants;
    this.#packed = new Float64Array(module.bound);
    this.#laidOut = new Float64Array(module.bound);

    // Parts are declared before the whole, so one pass measures each type once, however deep the nesting.
    for (const id of module.types) {
      const type = module.definition(id)!;
      if (type.op === Op.TypeArray) this.#checkLength(type);
      this.#packed[id] = this.#measurePacked(type);
      this.#laidOut[id] = this.#measureLaidOut(type);
    }
  }

  /** The size with no padding at all. */
  packed(type: Instruction | undefined): number {
    return isPointer(type?.op) ? POINTER_BYTES : type ? this.#packed[type.operand(0)] : NaN;
  }

  /** The size by its offsets and strides, in which a runtime array is empty. */
  laidOut(type: Instruction | undefined): number {
    return isPointer(type?.op) ? POINTER_BYTES : type ? this.#laidOut[type.operand(0)] : NaN;
  }

  /** The number of elements of an `OpTypeArray`, or NaN if that is not a known constant. */
  lengthOf(array: Instruction): number {
    return this.#constants.get(array.operand(2));
  }

  /** A specialization constant can make any array empty, even one inside a function, and drivers do not check. */
  #checkLength(array: Instruction): void {
    const length = this.lengthOf(array);
    if (!(length < 1)) return;
    throw new Refusal(
      `the length of each array must be at least 1, got ${length}. Check the constants that it is worked out from`,
      RangeError,
    );
  }

  #measurePacked(type: Instruction): number {
    const part = (index: number) => this.packed(this.#module.typeAt(type, index));
    switch (type.op) {
      case Op.TypeBool:
        return BOOL_BYTES;
      case Op.TypeInt:
      case Op.TypeFloat:
        return Math.ceil(type.operand(1) / 8);
      case Op.TypeVector:
      case Op.TypeMatrix:
        return part(1) * type.operand(2);
      case Op.TypeArray:
        return part(1) * this.lengthOf(type);
      case Op.TypeStruct: {
        let sum = 0;
        for (let index = 1; index < type.count; index++) sum += part(index);
        return sum;
      }
      default:
        return NaN;
    }
  }

  #measureLaidOut(type: Instruction): number {
    switch (type.op) {
      case Op.TypeArray:
        return (this.#module.decorations.of(type.operand(0)).arrayStride ?? NaN) * this.lengthOf(type);
      case Op.TypeRuntimeArray:
        return 0;
      case Op.TypeStruct: {
        // Offsets need not rise with the members.
        let end = 0;
        for (let member = 0; member < type.count - 1; member++) end = Math.max(end, this.#endOf(type, member));
        return end;
      }
      default:
        return this.packed(type);
    }
  }

  #endOf(struct: Instruction, member: number): number {
    const { offset = NaN, matrixStride = NaN, rowMajor } = this.#module.decorations.of(struct.operand(0), member);
    const type = this.#module.typeAt(struct, 1 + member);
    if (type?.op !== Op.TypeMatrix) return offset + this.laidOut(type);
    // The layout of a matrix belongs to the member, not to the type.
    const vectors = (rowMajor ? this.#module.typeAt(type, 1) : type)?.operand(2) ?? NaN;
    return offset + vectors * matrixStride;
  }
}

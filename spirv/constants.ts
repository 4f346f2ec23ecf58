import { Op } from "./enums.ts";
import type { Instruction } from "./instruction.ts";
import type { Module } from "./module.ts";
import type { ShaderConstant } from "./shader.ts";

/** An integer or a boolean, read both ways because the operation, not the type, decides the sign. */
interface Scalar {
  unsigned: bigint;
  signed: bigint;
}

/** The operations of `OpSpecConstantOp` that work on each component alone, by opcode. */
const OPERATIONS: Record<number, (a: Scalar, b: Scalar, c: Scalar) => bigint | boolean | undefined> = {
  113: (a) => a.unsigned, // UConvert
  114: (a) => a.signed, // SConvert
  126: (a) => -a.signed, // SNegate
  128: (a, b) => a.unsigned + b.unsigned, // IAdd
  130: (a, b) => a.unsigned - b.unsigned, // ISub
  132: (a, b) => a.unsigned * b.unsigned, // IMul
  134: (a, b) => b.unsigned ? a.unsigned / b.unsigned : undefined, // UDiv
  135: (a, b) => b.signed ? a.signed / b.signed : undefined, // SDiv
  137: (a, b) => b.unsigned ? a.unsigned % b.unsigned : undefined, // UMod
  138: (a, b) => b.signed ? a.signed % b.signed : undefined, // SRem
  139: (a, b) => b.signed ? (a.signed % b.signed + b.signed) % b.signed : undefined, // SMod
  164: (a, b) => a.unsigned === b.unsigned, // LogicalEqual
  165: (a, b) => a.unsigned !== b.unsigned, // LogicalNotEqual
  166: (a, b) => a.unsigned | b.unsigned, // LogicalOr
  167: (a, b) => a.unsigned & b.unsigned, // LogicalAnd
  168: (a) => !a.unsigned, // LogicalNot
  169: (a, b, c) => a.unsigned ? b.unsigned : c.unsigned, // Select
  170: (a, b) => a.unsigned === b.unsigned, // IEqual
  171: (a, b) => a.unsigned !== b.unsigned, // INotEqual
  172: (a, b) => a.unsigned > b.unsigned, // UGreaterThan
  173: (a, b) => a.signed > b.signed, // SGreaterThan
  174: (a, b) => a.unsigned >= b.unsigned, // UGreaterThanEqual
  175: (a, b) => a.signed >= b.signed, // SGreaterThanEqual
  176: (a, b) => a.unsigned < b.unsigned, // ULessThan
  177: (a, b) => a.signed < b.signed, // SLessThan
  178: (a, b) => a.unsigned <= b.unsigned, // ULessThanEqual
  179: (a, b) => a.signed <= b.signed, // SLessThanEqual
  194: (a, b) => a.unsigned >> b.unsigned % 64n, // ShiftRightLogical
  195: (a, b) => a.signed >> b.unsigned % 64n, // ShiftRightArithmetic
  196: (a, b) => a.unsigned << b.unsigned % 64n, // ShiftLeftLogical
  197: (a, b) => a.unsigned | b.unsigned, // BitwiseOr
  198: (a, b) => a.unsigned ^ b.unsigned, // BitwiseXor
  199: (a, b) => a.unsigned & b.unsigned, // BitwiseAnd
  200: (a) => ~a.unsigned, // Not
};

const MAX_COMPONENTS = 4;

/** The integer and boolean constants of a module, and vectors of them, once it is specialized. */
export class Constants {
  readonly #module: Module;
  /** The bytes that were given, by specialization id. */
  readonly #given: ReadonlyMap<number | undefined, Uint8Array | undefined>;
  // By id: the bits in a component, the number of components (0 if the value is unknown) and their values.
  readonly #widths: Uint8Array;
  readonly #counts: Uint8Array;
  readonly #values: BigUint64Array;

  constructor(module: Module, specialization: readonly ShaderConstant[]) {
    this.#module = module;
    this.#given = new Map(specialization.map(({ id, bytes }) => [id, bytes]));
    this.#widths = new Uint8Array(module.bound);
    this.#counts = new Uint8Array(module.bound);
    this.#values = new BigUint64Array(module.bound * MAX_COMPONENTS);

    // Operands are declared before their users, so one pass needs no recursion.
    for (const id of module.constants) {
      const constant = module.definition(id)!;
      const [scalar, count] = this.#shapeOf(constant);
      const width = scalar?.op === Op.TypeInt ? scalar.operand(1) : scalar?.op === Op.TypeBool ? 1 : 0;
      if (width === 0 || width > 64 || count > MAX_COMPONENTS) continue;
      const values = Array.from({ length: count }, (_, component) => this.#evaluate(constant, component));
      if (values.includes(undefined)) continue;
      this.#widths[id] = width;
      this.#counts[id] = count;
      this.#values.set(values.map((value) => BigInt.asUintN(width, BigInt(value!))), id * MAX_COMPONENTS);
    }
  }

  /** A scalar constant, or one component of a vector, with the sign of its type. NaN if it is not known. */
  get(id: number, component: number = 0): number {
    const value = this.#scalar(id, component);
    if (!value) return NaN;
    const [scalar] = this.#shapeOf(this.#module.definition(id)!);
    return Number(scalar?.op === Op.TypeInt && scalar.operand(2) ? value.signed : value.unsigned);
  }

  #scalar(id: number, component: number): Scalar | undefined {
    if (!(component < this.#counts[id])) return undefined;
    const unsigned = this.#values[id * MAX_COMPONENTS + component];
    return { unsigned, signed: BigInt.asIntN(this.#widths[id], unsigned) };
  }

  /** The type of each component, and how many there are. */
  #shapeOf(constant: Instruction): [scalar: Instruction | undefined, count: number] {
    const type = this.#module.typeAt(constant, 0);
    return type?.op === Op.TypeVector ? [this.#module.typeAt(type, 1), type.operand(2)] : [type, 1];
  }

  #evaluate(constant: Instruction, component: number): bigint | boolean | undefined {
    const given = this.#given.get(this.#module.decorations.of(constant.operand(1)).specId);
    if (given) return given.reduceRight((value, byte) => value << 8n | BigInt(byte), 0n);
    switch (constant.op) {
      case Op.ConstantTrue:
      case Op.SpecConstantTrue:
        return true;
      case Op.ConstantFalse:
      case Op.SpecConstantFalse:
      case Op.ConstantNull:
        return false;
      case Op.Constant:
      case Op.SpecConstant:
        return BigInt(constant.operand(2)) | (constant.count > 3 ? BigInt(constant.operand(3)) << 32n : 0n);
      case Op.ConstantComposite:
      case Op.SpecConstantComposite:
        return this.#scalar(constant.operand(2 + component), 0)?.unsigned;
      case Op.ConstantCompositeReplicate:
      case Op.SpecConstantCompositeReplicate:
        return this.#scalar(constant.operand(2), 0)?.unsigned;
      case Op.SpecConstantOp:
        return this.#operate(constant, component);
    }
  }

  #operate(constant: Instruction, component: number): bigint | boolean | undefined {
    const op = constant.operand(2);
    const argument = (index: number) => constant.operand(3 + index);
    const pick = (index: number, from: number) => this.#scalar(argument(index), from)?.unsigned;
    switch (op) {
      case Op.CompositeExtract:
        return pick(0, argument(1));
      case Op.CompositeInsert:
        return component === argument(2) ? pick(0, 0) : pick(1, component);
      case Op.VectorShuffle: {
        const from = argument(2 + component);
        const inFirst = this.#counts[argument(0)];
        return !inFirst ? undefined : from < inFirst ? pick(0, from) : pick(1, from - inFirst);
      }
    }
    const operation = OPERATIONS[op];
    if (!operation) return undefined;
    // A scalar stands for every component, as the condition of a Select may.
    const inputs = Array.from({ length: operation.length }, (_, index) => {
      const id = argument(index);
      return this.#scalar(id, this.#counts[id] === 1 ? 0 : component);
    });
    return inputs.includes(undefined) ? undefined : operation(...inputs as [Scalar, Scalar, Scalar]);
  }
}

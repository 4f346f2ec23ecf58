import { Op } from "./enums.ts";
import type { Instruction } from "./instruction.ts";
import { Refusal } from "./refusal.ts";

const NAMES = {
  1: "specId",
  2: "block",
  3: "bufferBlock",
  4: "rowMajor",
  6: "arrayStride",
  7: "matrixStride",
  11: "builtIn",
  24: "nonWritable",
  30: "location",
  31: "component",
  33: "binding",
  34: "set",
  35: "offset",
  5285: "perVertex",
} as const;
type Name = typeof NAMES[keyof typeof NAMES];

/** The decorations that take no operand. */
const FLAGS: readonly Name[] = ["block", "bufferBlock", "rowMajor", "nonWritable", "perVertex"];

/** Groups decorate a target for one word of input, so the size of the module alone does not bound memory well. */
const MAX_TARGETS = 2 ** 20;

/** What an id or a struct member is decorated with. A decoration that takes no operand has the value 1. */
export type Decorated = Partial<Record<Name, number>>;

/** The decorations of a module, with groups applied. */
export class Decorations {
  readonly #targets = new Map<number, Decorated>();
  readonly #checkId: (id: number) => number;

  constructor(checkId: (id: number) => number) {
    this.#checkId = checkId;
  }

  /** The decorations of an id, or of one of its members. */
  of(id: number, member?: number): Readonly<Decorated> {
    return this.#targets.get(key(id, member)) ?? {};
  }

  /** Records an `OpDecorate`, an `OpMemberDecorate` or one of their group forms. */
  add(instruction: Instruction): void {
    const id = this.#checkId(instruction.operand(0));
    const ofMembers = instruction.op === Op.MemberDecorate || instruction.op === Op.GroupMemberDecorate;
    const step = ofMembers ? 2 : 1;
    const target = (index: number) =>
      this.#target(instruction.operand(index), ofMembers ? instruction.operand(index + 1) : undefined);

    if (instruction.op === Op.GroupDecorate || instruction.op === Op.GroupMemberDecorate) {
      const group = this.of(id);
      for (let i = 1; i < instruction.count; i += step) Object.assign(target(i), group);
    } else {
      const name: Name | undefined = NAMES[instruction.operand(step) as keyof typeof NAMES];
      if (name) target(0)[name] = FLAGS.includes(name) ? 1 : instruction.operand(step + 1);
    }
  }

  #target(id: number, member?: number): Decorated {
    const at = key(this.#checkId(id), member);
    let target = this.#targets.get(at);
    if (!target) this.#targets.set(at, target = {});
    if (this.#targets.size > MAX_TARGETS) {
      throw new Refusal(`the SPIR-V decorates more than ${MAX_TARGETS} ids and members. Split it up`, RangeError);
    }
    return target;
  }
}

/** Ids fit in 22 bits. Members take the negative numbers, which are exact for any 31-bit index. */
function key(id: number, member?: number): number {
  return member === undefined ? id : -(member * 2 ** 22 + id);
}

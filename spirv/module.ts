import { Decorations } from "./decorations.ts";
import { Capability, ExecutionMode, isPointer, Op } from "./enums.ts";
import { Instruction } from "./instruction.ts";
import { malformed, Refusal, truncated } from "./refusal.ts";
import { HEADER_WORDS } from "./words.ts";

/** The specification's universal limit. Drivers size their tables by the bound, as this reader does. */
const MAX_BOUND = 4_194_303;

/** Debug names are cut, because any number of variables may share the name of one block. */
const MAX_NAME_BYTES = 128;

/** A variable declared outside any function. */
export interface Variable {
  id: number;
  storageClass: number;
  /** The type of what it holds, unless it is untyped or has a type from an extension that the reader does not know. */
  type: Instruction | undefined;
}

/** An index of a module, built in one pass that also checks its outline. */
export class Module {
  /** One more than the highest id. */
  readonly bound: number;
  readonly capabilities: Set<number> = new Set();
  readonly extensions: Set<string> = new Set();
  readonly entryPoints: Instruction[] = [];
  /** The `LocalSize` or `LocalSizeId` mode of each function that has one. */
  readonly localSizes: Map<number, Instruction> = new Map();
  readonly decorations: Decorations = new Decorations((id) => this.#checkId(id));
  /** The ids of the types, in the order of declaration. */
  readonly types: number[] = [];
  /** The ids of the constants, in the order of declaration. */
  readonly constants: number[] = [];

  readonly #words: Uint32Array;
  // Word indices by id, with 0 for none: far smaller than an object for each of millions of ids.
  readonly #definitions: Uint32Array;
  readonly #names: Uint32Array;
  readonly #callees = new Set<number>();
  #memoryModels = 0;

  constructor(words: Uint32Array) {
    this.bound = words[3];
    if (this.bound < 1 || this.bound > MAX_BOUND) {
      throw new Refusal(
        `the id bound of the SPIR-V must be from 1 to ${MAX_BOUND}, got ${this.bound}. Compile it again`,
        RangeError,
      );
    }
    this.#words = words;
    this.#definitions = new Uint32Array(this.bound);
    this.#names = new Uint32Array(this.bound);

    for (let at = HEADER_WORDS; at < words.length;) {
      const instruction = this.#read(at);
      if (instruction.op === Op.Function) {
        at = this.#addFunction(instruction);
      } else {
        this.#addGlobal(instruction);
        at = instruction.end;
      }
    }
    this.#checkComplete();
  }

  /** The instruction that defines a type, a constant, a global variable or a function. */
  definition(id: number): Instruction | undefined {
    const at = this.#definitions[id];
    return at ? new Instruction(this.#words, at) : undefined;
  }

  /** The type that operand `index` refers to, or undefined for one from an extension that the reader does not know. */
  typeAt(user: Instruction, index: number): Instruction | undefined {
    const id = this.#checkId(user.operand(index));
    const type = this.definition(id);
    // Only pointers may be used before they are declared, and nothing here follows one, so types cannot form a cycle.
    if (type && !(isType(type.op) && (type.at < user.at || isPointer(type.op)))) {
      throw malformed(`${user} uses id ${id}, which is not a type declared before it`);
    }
    return type;
  }

  /** The global variable with this id, if there is one. */
  variable(id: number): Variable | undefined {
    const variable = this.definition(id);
    if (variable?.op !== Op.Variable && variable?.op !== Op.UntypedVariable) return undefined;
    const storageClass = variable.operand(2);
    if (variable.op === Op.UntypedVariable) {
      return { id, storageClass, type: variable.count > 3 ? this.typeAt(variable, 3) : undefined };
    }

    const pointer = this.typeAt(variable, 0);
    if (pointer?.op !== Op.TypePointer || pointer.operand(1) !== storageClass) {
      throw malformed(`${variable} is a variable whose type is not a pointer to its storage class`);
    }
    return { id, storageClass, type: this.typeAt(pointer, 2) };
  }

  /** The debug name of a variable, or else of its type, as for a block with no instance name. Empty if stripped. */
  nameOf({ id, type }: Variable): string {
    return this.name(id) || (type ? this.name(type.operand(0)) : "");
  }

  /** Visits each instruction in the body of a function that an entry point or a call refers to. */
  walk(functionId: number, visit: (instruction: Instruction) => void): void {
    let instruction = new Instruction(this.#words, this.#definitions[functionId]);
    while ((instruction = new Instruction(this.#words, instruction.end)).op !== Op.FunctionEnd) visit(instruction);
  }

  /** The debug name of an id. Empty if stripped. */
  name(id: number): string {
    return this.#names[id] ? new Instruction(this.#words, this.#names[id]).string(1, MAX_NAME_BYTES) : "";
  }

  #read(at: number): Instruction {
    const instruction = new Instruction(this.#words, at);
    if (instruction.count < 0) throw malformed(`${instruction} has a length of 0`);
    if (instruction.end > this.#words.length) throw truncated(`${instruction} runs past the end`);
    return instruction;
  }

  #checkId(id: number): number {
    if (id === 0 || id >= this.bound) throw malformed(`id ${id} is not within the id bound, ${this.bound}`);
    return id;
  }

  #define(instruction: Instruction, index: number): number {
    const id = this.#checkId(instruction.operand(index));
    if (this.#definitions[id]) throw malformed(`id ${id} is defined twice`);
    this.#definitions[id] = instruction.at;
    return id;
  }

  #addGlobal(instruction: Instruction): void {
    const { op } = instruction;
    switch (op) {
      case Op.Capability:
        this.capabilities.add(instruction.operand(0));
        break;
      case Op.Extension:
        this.extensions.add(instruction.string(0));
        break;
      case Op.MemoryModel:
        this.#memoryModels++;
        break;
      case Op.EntryPoint:
        this.entryPoints.push(instruction);
        break;
      case Op.ExecutionMode:
      case Op.ExecutionModeId: {
        const id = this.#checkId(instruction.operand(0));
        const mode = instruction.operand(1);
        if (mode === ExecutionMode.LocalSize || mode === ExecutionMode.LocalSizeId) {
          this.localSizes.set(id, instruction);
        }
        break;
      }
      case Op.Name:
        instruction.skipString(1);
        this.#names[this.#checkId(instruction.operand(0))] = instruction.at;
        break;
      case Op.Decorate:
      case Op.MemberDecorate:
      case Op.GroupDecorate:
      case Op.GroupMemberDecorate:
        this.decorations.add(instruction);
        break;
      case Op.Variable:
      case Op.UntypedVariable:
        this.#define(instruction, 1);
        break;
      case Op.Label:
      case Op.FunctionEnd:
        throw malformed(`${instruction} is outside any function`);
      default:
        if (isType(op)) this.types.push(this.#define(instruction, 0));
        else if (isConstant(op)) this.constants.push(this.#define(instruction, 1));
    }
  }

  /** Returns the index of the word after the function. */
  #addFunction(header: Instruction): number {
    const id = this.#define(header, 1);
    let hasBody = false;
    let instruction = header;
    while (instruction.op !== Op.FunctionEnd) {
      if (instruction.end === this.#words.length) throw truncated(`function ${id} has no end`);
      instruction = this.#read(instruction.end);
      if (instruction.op === Op.Function) throw malformed(`function ${id} has no end before the next begins`);
      if (instruction.op === Op.FunctionCall) this.#callees.add(this.#checkId(instruction.operand(2)));
      hasBody ||= instruction.op === Op.Label;
    }
    if (!hasBody) throw new Refusal(`function ${id} of the SPIR-V has no body. Link the module with spirv-link`);
    return instruction.end;
  }

  /** A module cut between two instructions shows only in what it lacks. */
  #checkComplete(): void {
    if (this.entryPoints.length === 0 && this.capabilities.has(Capability.Linkage)) {
      throw new Refusal("the SPIR-V is a library with no entry point. Link it into a shader with spirv-link");
    }
    if (this.entryPoints.length === 0) throw truncated("it has no entry point");
    for (const entryPoint of this.entryPoints) this.#checkFunction(entryPoint.operand(1), "an entry point");
    for (const id of this.#callees) this.#checkFunction(id, "a call");
    if (this.#memoryModels !== 1) throw malformed(`it must have one memory model, but has ${this.#memoryModels}`);
  }

  #checkFunction(id: number, user: string): void {
    const definition = this.definition(this.#checkId(id));
    if (!definition) throw truncated(`${user} refers to function ${id}, which is not defined`);
    if (definition.op !== Op.Function) throw malformed(`${user} refers to id ${id}, which is not a function`);
  }
}

function isType(op: number): boolean {
  return (op >= Op.TypeVoid && op <= Op.TypeFunction) || isPointer(op) || op === Op.TypeAccelerationStructure;
}

function isConstant(op: number): boolean {
  return (op >= Op.ConstantTrue && op <= Op.SpecConstantOp) ||
    op === Op.ConstantCompositeReplicate || op === Op.SpecConstantCompositeReplicate;
}

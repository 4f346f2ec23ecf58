import { isCString } from "../../structs/pointers.ts";
import { Struct } from "../../structs/struct.ts";
import { Resource } from "./resource.ts";
import { isObject, show } from "./show.ts";

/** Bytes, in any of JavaScript's containers. A view counts from its own offset, for its own length. */
export type Bytes = ArrayBufferView | ArrayBuffer;

/** Names as they read in a message: `"a", "b" or "c"`. */
function oneOf(names: readonly string[]): string {
  const quoted = names.map(show);
  return quoted.length > 1 ? `${quoted.slice(0, -1).join(", ")} or ${quoted.at(-1)}` : quoted[0];
}

/** Whether an object holds something that its keys do not show, and so cannot be meant as options. */
function isContainer(value: object): boolean {
  return [ArrayBuffer, Map, Set, Promise].some((kind) => value instanceof kind);
}

/** `names.includes(name)` in a form that V8 inlines, as it runs for each option of each draw. */
export function isAmong(name: string, names: readonly string[]): boolean {
  for (let index = 0; index < names.length; index++) if (names[index] === name) return true;
  return false;
}

export function viewBytes(data: Bytes): Uint8Array {
  return ArrayBuffer.isView(data)
    ? new Uint8Array(data.buffer, data.byteOffset, data.byteLength)
    : new Uint8Array(data);
}

/** Checks the input of one action. Each error names the action, the field, what is allowed and the value. */
export class Check {
  /** Completes "Cannot …". */
  readonly action: string;

  constructor(action: string) {
    this.action = action;
  }

  shape(field: string, value: unknown, allowed: string): TypeError {
    return new TypeError(`Cannot ${this.action}: ${field} must be ${allowed}, got ${show(value)}`);
  }

  /** The error for a bad number: a `RangeError`, or a `TypeError` if it is no number at all. */
  badNumber(field: string, value: unknown, allowed: string): Error {
    if (typeof value !== "number") return this.shape(field, value, allowed);
    return this.outOfRange(`${field} must be ${allowed}, got ${value}`);
  }

  misuse(reason: string): TypeError {
    return new TypeError(`Cannot ${this.action}: ${reason}`);
  }

  outOfRange(reason: string): RangeError {
    return new RangeError(`Cannot ${this.action}: ${reason}`);
  }

  unsupported(reason: string): Error {
    return new Deno.errors.NotSupported(`Cannot ${this.action}: ${reason}`);
  }

  /** Refuses what a callback returned, if that is a promise. `advice` is a sentence. */
  notAsync(result: unknown, advice: string): void {
    if (!(result instanceof Promise)) return;
    // The rest of the callback is likely to fail, and this error already says why.
    result.catch(() => {});
    throw this.misuse(`the callback must not be async. ${advice}`);
  }

  /** An object with no keys but these, so that a misspelt option is never ignored. */
  keys<T extends object>(field: string, value: T, allowed: readonly string[]): T {
    if (!isObject(value) || Array.isArray(value) || ArrayBuffer.isView(value)) {
      throw this.shape(field, value, "an object");
    }
    let empty = true;
    for (const key in value) {
      if (!isAmong(key, allowed)) throw this.#strayKey(field, value, key, allowed);
      empty = false;
    }
    // Only an object with no keys is worth this slower check.
    if (empty && isContainer(value)) throw this.shape(field, value, "an object");
    return value;
  }

  #strayKey(field: string, value: object, key: string, allowed: readonly string[]): TypeError {
    return value instanceof Resource
      ? this.shape(field, value, "an object")
      : this.shape(`each key of ${field}`, key, oneOf(allowed));
  }

  /** Gives 0 for -0, which Deno refuses as an argument. */
  integer(field: string, value: unknown, min: number, max: number): number {
    if (Number.isInteger(value) && (value as number) >= min && (value as number) <= max) return value as number + 0;
    throw this.badNumber(field, value, `an integer from ${min} to ${max}`);
  }

  number(field: string, value: unknown, min: number, max: number): number {
    if (typeof value === "number" && value >= min && value <= max) return value;
    throw this.badNumber(field, value, `a number from ${min} to ${max}`);
  }

  /** A boolean, or `fallback` if it is left out. */
  flag(field: string, value: unknown, fallback: boolean = false): boolean {
    if (value === undefined) return fallback;
    if (typeof value !== "boolean") throw this.shape(field, value, "a boolean");
    return value;
  }

  /** What a name stands for in `table`. */
  choice<T>(field: string, name: unknown, table: Readonly<Record<string, T>>): T {
    if (typeof name === "string" && Object.hasOwn(table, name)) return table[name];
    throw this.shape(field, name, oneOf(Object.keys(table)));
  }

  array<T>(field: string, value: readonly T[]): readonly T[] {
    if (!Array.isArray(value)) throw this.shape(field, value, "an array");
    return [...value];
  }

  /** Text that C will read whole. */
  text(field: string, value: unknown): string {
    if (!isCString(value)) throw this.shape(field, value, "a well-formed string with no NUL in it");
    return value;
  }

  names(field: string, value: readonly string[] = []): string[] {
    return this.array(field, value).map((name, index) => this.text(`${field}[${index}]`, name));
  }

  /** Structs for a `pNext` chain. */
  structs(field: string, value: readonly Struct[] = []): readonly Struct[] {
    const structs = this.array(field, value);
    for (const [index, struct] of structs.entries()) {
      if (struct instanceof Struct && struct.type.sType !== undefined) continue;
      throw this.shape(`${field}[${index}]`, struct, "a struct that has an sType");
    }
    return structs;
  }

  bytes(field: string, value: unknown): Bytes {
    if (ArrayBuffer.isView(value) || value instanceof ArrayBuffer) return value;
    throw this.shape(field, value, "a typed array, a DataView or an ArrayBuffer");
  }

  callback<T>(field: string, value: T): T {
    if (typeof value !== "function") throw this.shape(field, value, "a function");
    return value;
  }

  signal(value: unknown): AbortSignal | undefined {
    if (value === undefined || value instanceof AbortSignal) return value;
    throw this.shape("signal", value, "an AbortSignal");
  }
}

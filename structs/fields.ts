import { cString, isCString, writePointer } from "./pointers.ts";

/** One member of a struct: where it lies, and how it is read and written. */
export interface Field<Read = unknown, Write = Read> {
  /** Bytes from the start of the struct. */
  readonly offset: number;
  /** Bytes that the member takes. */
  readonly size: number;
  /** Decodes the member at byte `at`. */
  read(view: DataView, at: number): Read;
  /** Encodes the member at byte `at`, or throws an error that names `label`. */
  write(view: DataView, at: number, value: Write, label: string): void;
}

/** What a pointer member can point to: a struct, an array of them, a typed array, or memory that someone else owns. */
export type PointerTarget = ArrayBufferView | Deno.PointerValue;

export function refuse(kind: ErrorConstructor, label: string, allowed: string, value: unknown): never {
  throw new kind(`Cannot encode ${label}: it must be ${allowed}, got ${Deno.inspect(value, { depth: 0 })}`);
}

function checkInteger(value: number, min: number, max: number, label: string): number {
  if (Number.isInteger(value) && value >= min && value <= max) return value;
  refuse(typeof value === "number" ? RangeError : TypeError, label, `an integer from ${min} to ${max}`, value);
}

/** `uint8_t`. */
export function u8(offset: number): Field<number> {
  return {
    offset,
    size: 1,
    read: (view, at) => view.getUint8(at),
    write: (view, at, value, label) => view.setUint8(at, checkInteger(value, 0, 0xff, label)),
  };
}

/** `uint16_t`. */
export function u16(offset: number): Field<number> {
  return {
    offset,
    size: 2,
    read: (view, at) => view.getUint16(at, true),
    write: (view, at, value, label) => view.setUint16(at, checkInteger(value, 0, 0xffff, label), true),
  };
}

/** `uint32_t`, an enum or 32-bit flags. */
export function u32(offset: number): Field<number> {
  return {
    offset,
    size: 4,
    read: (view, at) => view.getUint32(at, true),
    write: (view, at, value, label) => view.setUint32(at, checkInteger(value, 0, 0xffffffff, label), true),
  };
}

/** `int32_t`. */
export function i32(offset: number): Field<number> {
  return {
    offset,
    size: 4,
    read: (view, at) => view.getInt32(at, true),
    write: (view, at, value, label) => view.setInt32(at, checkInteger(value, -0x80000000, 0x7fffffff, label), true),
  };
}

/** `uint64_t`, `size_t`, `VkDeviceSize` or a non-dispatchable handle. It takes a bigint or a safe integer. */
export function u64(offset: number): Field<bigint, bigint | number> {
  return {
    offset,
    size: 8,
    read: (view, at) => view.getBigUint64(at, true),
    write(view, at, value, label) {
      if (typeof value === "bigint") {
        if (BigInt.asUintN(64, value) !== value) refuse(RangeError, label, "from 0 to 2^64 - 1", value);
        view.setBigUint64(at, value, true);
      } else {
        view.setUint32(at, checkInteger(value, 0, Number.MAX_SAFE_INTEGER, label) >>> 0, true);
        view.setUint32(at + 4, value / 2 ** 32, true);
      }
    },
  };
}

/** `float`. */
export function f32(offset: number): Field<number> {
  return {
    offset,
    size: 4,
    read: (view, at) => view.getFloat32(at, true),
    write(view, at, value, label) {
      if (typeof value !== "number") refuse(TypeError, label, "a number", value);
      if (!Number.isFinite(Math.fround(value))) refuse(RangeError, label, "a finite 32-bit float", value);
      view.setFloat32(at, value, true);
    },
  };
}

/** `VkBool32`. */
export function bool32(offset: number): Field<boolean> {
  return {
    offset,
    size: 4,
    read: (view, at) => view.getUint32(at, true) !== 0,
    write(view, at, value, label) {
      if (typeof value !== "boolean") refuse(TypeError, label, "a boolean", value);
      view.setUint32(at, value ? 1 : 0, true);
    },
  };
}

/** Any pointer, or a dispatchable handle. The struct keeps what it points to alive. */
export function pointer(offset: number): Field<Deno.PointerValue, PointerTarget> {
  return {
    offset,
    size: 8,
    read: (view, at) => Deno.UnsafePointer.create(view.getBigUint64(at, true)),
    write(view, at, value, label) {
      if (value !== null && !ArrayBuffer.isView(value) && !isPointer(value)) {
        refuse(TypeError, label, "a struct, a typed array, a pointer or null", value);
      }
      writePointer(view, at, value);
    },
  };
}

/** Whether this is one of Deno's pointer objects, other than null. */
export function isPointer(value: unknown): value is Deno.PointerObject {
  try {
    return typeof value === "object" && Deno.UnsafePointer.value(value as Deno.PointerObject) !== 0n;
  } catch {
    return false;
  }
}

function encodeText(value: unknown, label: string): Uint8Array {
  if (!isCString(value)) refuse(TypeError, label, "a well-formed string with no NUL in it", value);
  return cString(value);
}

/** `const char*`, as UTF-8. */
export function string(offset: number): Field<string | null> {
  const address = pointer(offset);
  return {
    ...address,
    read(view, at) {
      const text = address.read(view, at);
      return text && Deno.UnsafePointerView.getCString(text);
    },
    write: (view, at, value, label) => writePointer(view, at, value === null ? null : encodeText(value, label)),
  };
}

/** `const char* const*`. Its count is a member of its own, so it reads back as a pointer. */
export function strings(offset: number): Field<Deno.PointerValue, readonly string[]> {
  return {
    ...pointer(offset),
    write(view, at, value, label) {
      if (!Array.isArray(value)) refuse(TypeError, label, "an array of strings", value);
      const table = new DataView(new ArrayBuffer(value.length * 8));
      for (const [index, text] of value.entries()) writePointer(table, index * 8, encodeText(text, label));
      writePointer(view, at, value.length > 0 ? table : null);
    },
  };
}

/** `char name[size]`, as UTF-8. */
export function chars(offset: number, size: number): Field<string> {
  const bytesAt = (view: DataView, at: number) => new Uint8Array(view.buffer, view.byteOffset + at, size);
  return {
    offset,
    size,
    read(view, at) {
      const bytes = bytesAt(view, at);
      const end = bytes.indexOf(0);
      return (decoder ??= new TextDecoder("utf-8", { ignoreBOM: true })).decode(
        end < 0 ? bytes : bytes.subarray(0, end),
      );
    },
    write(view, at, value, label) {
      const text = encodeText(value, label);
      if (text.length > size) refuse(RangeError, label, `at most ${size - 1} bytes long`, value);
      bytesAt(view, at).fill(0).set(text);
    },
  };
}

let decoder: TextDecoder | undefined;

/** `T name[length]`, given its first element. */
export function array<Read, Write>(first: Field<Read, Write>, length: number): Field<Read[], readonly Write[]> {
  return {
    offset: first.offset,
    size: first.size * length,
    read: (view, at) => Array.from({ length }, (_, index) => first.read(view, at + index * first.size)),
    write(view, at, value, label) {
      if (!Array.isArray(value)) refuse(TypeError, label, "an array", value);
      if (value.length > length) refuse(RangeError, label, `at most ${length} items long`, value);
      for (let index = 0; index < value.length; index++) {
        first.write(view, at + index * first.size, value[index], label);
      }
    },
  };
}

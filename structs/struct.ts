import { type Field, refuse } from "./fields.ts";
import { writePointer } from "./pointers.ts";

/** The members of a struct, by their C names. */
export type Fields = Readonly<Record<string, Field>>;

/** What the members of a struct read as. */
export type Decoded<F extends Fields> = { [K in keyof F]: ReturnType<F[K]["read"]> };

/** What can be written to the members of a struct. Those left out stay zero. */
export type Values<F extends Fields> = { readonly [K in keyof F]?: Parameters<F[K]["write"]>[2] };

/** {@linkcode Values}, and the structs to chain on `pNext`. */
export type StructInit<F extends Fields> = Values<F> & { readonly next?: readonly Struct[] };

/** The layout of a struct on a 64-bit system. */
export interface Layout<F extends Fields> {
  /** Its `VkStructureType`, if it starts with `sType` and `pNext`. Both are then filled in for you. */
  readonly sType?: number;
  /** Its `sizeof`, padding included. */
  readonly size: number;
  /** Its other members. Those that you do not use may be left out. */
  readonly fields: F;
}

/** A declared struct, which makes and reads the bytes of one. */
export interface StructType<F extends Fields = Fields> extends Layout<F> {
  /** Its C name. */
  readonly name: string;
  /** A new struct. */
  create(values?: StructInit<F>): Struct<F>;
  /** Structs side by side, as a C array: one for each of `items`, or that many blank ones. */
  array(items: number | readonly StructInit<F>[]): Uint8Array<ArrayBuffer>;
  /** The struct at `index` of such an array, sharing its bytes. */
  at(bytes: Uint8Array<ArrayBuffer>, index: number): Struct<F>;
}

const P_NEXT = 8;
const HEADER_SIZE = 16;

/**
 * The bytes of one struct. Pass it wherever a command takes a `"buffer"`. It keeps alive all that it points to, and
 * what a driver writes into it, or into a struct chained to it, can be read straight after the call.
 */
export class Struct<F extends Fields = Fields> extends Uint8Array<ArrayBuffer> {
  /** Its layout. */
  readonly type: Layout<F> & { readonly name: string };
  readonly #view: DataView;
  #next: readonly Struct[] = [];

  /** @ignore */
  static get [Symbol.species](): Uint8ArrayConstructor {
    return Uint8Array;
  }

  /** @ignore */
  constructor(type: Struct<F>["type"], buffer: ArrayBuffer, byteOffset: number) {
    super(buffer, byteOffset, type.size);
    this.type = type;
    this.#view = new DataView(buffer, byteOffset, type.size);
    if (type.sType !== undefined) this.#view.setUint32(0, type.sType, true);
  }

  /** Every struct on its `pNext` chain, in order. */
  get next(): readonly Struct[] {
    return this.#next;
  }

  /**
   * Replaces its `pNext` chain. A struct that has a chain of its own brings that along. They are linked in place, so a
   * struct is on one chain at a time.
   */
  set next(structs: readonly Struct[]) {
    const label = `${this.type.name}.next`;
    const chainable = (struct: unknown) => struct instanceof Struct && struct.type.sType !== undefined;
    if (!chainable(this)) refuse(TypeError, label, "left out of a struct that has no sType", structs);
    if (!Array.isArray(structs) || !structs.every(chainable)) {
      refuse(TypeError, label, "an array of structs that have an sType", structs);
    }
    // A struct may be both named and brought along, as in `head.next = [...head.next, another]`.
    const links = new Set<Struct>(structs.flatMap((struct: Struct) => [struct, ...struct.#next]));
    const chain = [this as Struct, ...links];
    if (links.has(this as Struct) || new Set(structs).size < structs.length) {
      refuse(TypeError, label, "free of repeats and cycles", structs.map((struct) => struct.type.name));
    }
    chain.forEach((struct, index) => writePointer(struct.#view, P_NEXT, chain[index + 1] ?? null));
    this.#next = chain.slice(1);
  }

  /** Reads one member. */
  read<K extends keyof F & string>(name: K): Decoded<F>[K] {
    const field = fieldOf(this.type, name);
    return field.read(this.#view, field.offset) as Decoded<F>[K];
  }

  /** Rewrites one member in place. */
  write<K extends keyof F & string>(name: K, value: Required<Values<F>>[K]): void {
    const field = fieldOf(this.type, name);
    field.write(this.#view, field.offset, value, `${this.type.name}.${name}`);
  }

  /** Reads every member. */
  decode(): Decoded<F> {
    return decode(this.type, this.#view, 0);
  }
}

function fieldOf(type: Struct["type"], name: string): Field {
  const field = type.fields[name];
  if (field?.offset !== undefined) return field;
  throw new TypeError(`Cannot use ${type.name}.${name}: its members are ${Object.keys(type.fields).join(", ")}`);
}

function decode<F extends Fields>(type: Layout<F>, view: DataView, at: number): Decoded<F> {
  const values: Record<string, unknown> = {};
  for (const name in type.fields) values[name] = type.fields[name].read(view, at + type.fields[name].offset);
  return values as Decoded<F>;
}

function members(values: unknown, label: string): [string, unknown][] {
  if (typeof values !== "object" || values === null) refuse(TypeError, label, "an object of its members", values);
  return Object.entries(values).filter(([, value]) => value !== undefined);
}

/**
 * Declares a struct. Each offset is written once, and serves both encoding and decoding.
 *
 * ```ts
 * import { defineStruct, u32 } from "@vkpace/vulkan/structs";
 *
 * const Extent2D = defineStruct("VkExtent2D", { size: 8, fields: { width: u32(0), height: u32(4) } });
 * const extent = Extent2D.create({ width: 640, height: 480 });
 * extent.write("height", extent.read("width"));
 * ```
 */
export function defineStruct<F extends Fields>(name: string, layout: Layout<F>): StructType<F> {
  checkLayout(name, layout);
  const fill = (struct: Struct<F>, values: StructInit<F>): Struct<F> => {
    for (const [member, value] of members(values, name)) {
      if (member === "next") struct.next = value as Struct[];
      else struct.write(member, value as never);
    }
    return struct;
  };
  const type: StructType<F> = {
    name,
    sType: layout.sType,
    size: layout.size,
    fields: layout.fields,
    create: (values = {}) => fill(new Struct(type, new ArrayBuffer(type.size), 0), values),
    array(items) {
      const count = typeof items === "number" ? items : items?.length;
      if (!Number.isInteger(count) || count < 0) refuse(TypeError, `${name}[]`, "an array or a count", items);
      const bytes = new Uint8Array(new ArrayBuffer(count * type.size));
      if (typeof items === "number" && type.sType === undefined) return bytes;
      for (let index = 0; index < count; index++) {
        fill(type.at(bytes, index), typeof items === "number" ? {} : items[index]);
      }
      return bytes;
    },
    at(bytes, index) {
      if (!Number.isInteger(index) || index < 0 || (index + 1) * type.size > bytes.byteLength) {
        throw new RangeError(`Cannot view ${name}[${index}]: it does not lie inside ${bytes.byteLength} bytes`);
      }
      return new Struct(type, bytes.buffer, bytes.byteOffset + index * type.size);
    },
  };
  return type;
}

function checkLayout(name: string, { sType, size, fields }: Layout<Fields>): void {
  const start = sType === undefined ? 0 : HEADER_SIZE;
  if (sType !== undefined && sType !== sType >>> 0) {
    throw new RangeError(`Cannot define ${name}: sType must be a 32-bit unsigned integer, got ${sType}`);
  }
  if (!Number.isInteger(size) || size < Math.max(start, 1)) {
    throw new RangeError(`Cannot define ${name}: size must be an integer of at least ${start || 1}, got ${size}`);
  }
  for (const member in fields) {
    const { offset, size: bytes } = fields[member];
    if (Number.isInteger(offset) && offset >= start && offset + bytes <= size) continue;
    throw new RangeError(
      `Cannot define ${name}: ${member} must lie in bytes ${start} to ${size}, got offset ${offset}`,
    );
  }
}

/** A struct inside a struct. */
export function inline<F extends Fields>(offset: number, type: StructType<F>): Field<Decoded<F>, Values<F>> {
  return {
    offset,
    size: type.size,
    read: (view, at) => decode(type, view, at),
    write(view, at, values, label) {
      if (type.sType !== undefined) view.setUint32(at, type.sType, true);
      for (const [name, value] of members(values, label)) {
        const field = fieldOf(type, name);
        field.write(view, at + field.offset, value, `${label}.${name}`);
      }
    },
  };
}

import type { Check } from "../core/check.ts";
import { idOf, Resource } from "../core/resource.ts";
import { isObject } from "../core/show.ts";
import { type Bindings, type BufferRange, entryFor, RANGE_KEYS, type Source } from "./bindings.ts";

/** A range as it was, since the script's own object may be changed in place. */
class Range {
  readonly #buffer: unknown;
  readonly #offset: unknown;
  readonly #size: unknown;

  constructor({ buffer, offset, size }: BufferRange) {
    this.#buffer = buffer;
    this.#offset = offset;
    this.#size = size;
  }

  equals(entry: unknown, field: string, check: Check): boolean {
    if (!isObject(entry) || entry.buffer !== this.#buffer) return false;
    const { offset, size } = check.keys(field, entry, RANGE_KEYS);
    return offset === this.#offset && size === this.#size;
  }
}

/** A source with its entry. The usual kind of entry can be read straight from a `list` of the bindings. */
interface Slot {
  readonly source: Source;
  readonly kept: unknown;
  readonly list: Source["group"] | undefined;
  readonly binding: number;
}

/** The objects that a script gave for a pipeline's sources. Knowing them again is far quicker than checking them. */
export class Signature {
  readonly #slots: readonly Slot[];

  /** @param entries One for each source, already checked. */
  constructor(sources: readonly Source[], entries: readonly unknown[]) {
    this.#slots = entries.map((entry, index) => {
      const source = sources[index];
      const kept = entry === undefined || entry instanceof Resource ? entry : new Range(entry as BufferRange);
      const list = source.set === 0 && kept instanceof Resource ? source.group : undefined;
      return { source, kept, list, binding: source.binding };
    });
  }

  matches(bindings: Bindings, check: Check): boolean {
    const slots = this.#slots;
    for (let index = 0; index < slots.length; index++) {
      const slot = slots[index];
      const list = slot.list === "buffers" ? bindings.buffers : slot.list === "images" ? bindings.images : undefined;
      if (!(list && list[slot.binding] === slot.kept) && !holds(slot, bindings, check)) return false;
    }
    return true;
  }
}

function holds({ source, kept }: Slot, bindings: Bindings, check: Check): boolean {
  const entry = entryFor(source, bindings);
  return entry === kept || kept instanceof Range && kept.equals(entry, source.field, check);
}

/** A number that is the same for bindings that match one signature, and rarely for others. */
export function hashOf(sources: readonly Source[], bindings: Bindings): number {
  let hash = 0;
  for (let index = 0; index < sources.length; index++) {
    const entry = entryFor(sources[index], bindings);
    if (!isObject(entry)) continue;
    hash = mix(hash, idOf(entry) ?? hashOfRange(entry));
  }
  // Small enough for V8 to keep it unboxed.
  return hash >> 1;
}

function hashOfRange({ buffer, offset, size }: Record<string, unknown>): number {
  return mix(mix(mix(0, isObject(buffer) && idOf(buffer)), offset), size);
}

function mix(hash: number, value: unknown): number {
  return Math.imul(hash + (typeof value === "number" ? value : 0), 0x9e3779b1);
}

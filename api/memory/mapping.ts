import * as Vk from "../../structs/vulkan.ts";
import type { Driver } from "../driver/driver.ts";
import { alignUp } from "./ranges.ts";

export interface MappedRange {
  readonly memory: bigint;
  readonly offset: number;
  /** The allocation, which starts and ends on an atom. */
  readonly bytes: Uint8Array<ArrayBuffer>;
  readonly propertyFlags: number;
}

/**
 * The host's view of one allocation. The GPU must not be using it.
 *
 * Memory that is not coherent is brought up to date by hand, in units called atoms: it is invalidated before the host
 * reads and flushed after it writes. A write never invalidates, because MoltenVK waits for the GPU to do that.
 */
export class Mapping {
  /** Whether the host reads it at full speed. If not, it may lie across a bus. */
  readonly cached: boolean;
  readonly #driver: Driver;
  readonly #bytes: Uint8Array<ArrayBuffer>;
  readonly #offset: number;
  readonly #atom: number = 1;
  /** Undefined if the memory is coherent. */
  readonly #range: ReturnType<typeof Vk.MappedMemoryRange.create> | undefined;

  constructor(driver: Driver, { memory, offset, bytes, propertyFlags }: MappedRange) {
    this.#driver = driver;
    this.#bytes = bytes;
    this.#offset = offset;
    this.cached = (propertyFlags & Vk.MEMORY_PROPERTY_HOST_CACHED_BIT) !== 0;
    if (!(propertyFlags & Vk.MEMORY_PROPERTY_HOST_COHERENT_BIT)) {
      this.#atom = driver.limits.nonCoherentAtomSize;
      this.#range = Vk.MappedMemoryRange.create({ memory });
    }
  }

  /** The bytes as the GPU left them. They must not be kept, as they die with the allocation. */
  view(action: string, start: number = 0, end: number = this.#bytes.length): Uint8Array<ArrayBuffer> {
    this.#synchronize("vkInvalidateMappedMemoryRanges", start, end, action);
    return end - start === this.#bytes.length ? this.#bytes : this.#bytes.subarray(start, end);
  }

  /** Whether a write may start or end here without touching the bytes on the other side. */
  isBoundary(offset: number): boolean {
    return offset % this.#atom === 0;
  }

  /** The rest of an atom that `data` covers only in part goes back to what the host last saw there. */
  write(data: Uint8Array, offset: number, action: string): void {
    this.#bytes.set(data, offset);
    this.#synchronize("vkFlushMappedMemoryRanges", offset, offset + data.length, action);
  }

  zero(action: string): void {
    this.#bytes.fill(0);
    this.#synchronize("vkFlushMappedMemoryRanges", 0, this.#bytes.length, action);
  }

  #synchronize(
    command: "vkInvalidateMappedMemoryRanges" | "vkFlushMappedMemoryRanges",
    start: number,
    end: number,
    action: string,
  ): void {
    const range = this.#range;
    if (!range || start === end) return;
    const driver = this.#driver;
    const first = start - start % this.#atom;
    range.write("offset", this.#offset + first);
    range.write("size", alignUp(end, this.#atom) - first);
    driver.check(driver.vk[command](driver.handle, 1, range), command, action);
  }
}

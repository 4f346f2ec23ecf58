import * as Vk from "../../structs/vulkan.ts";
import type { Driver } from "../driver/driver.ts";

export interface MappedRange {
  readonly memory: bigint;
  readonly offset: number;
  readonly bytes: Uint8Array<ArrayBuffer>;
  readonly propertyFlags: number;
}

/** The host's view of one allocation. The GPU must not be using it. */
export class Mapping {
  /** Whether the host reads it at full speed. */
  readonly cached: boolean;
  readonly #driver: Driver;
  readonly #bytes: Uint8Array<ArrayBuffer>;
  /** What to flush and invalidate, unless the memory is coherent. The allocator has aligned it to whole atoms. */
  readonly #range: Uint8Array<ArrayBuffer> | undefined;

  constructor(driver: Driver, { memory, offset, bytes, propertyFlags }: MappedRange) {
    this.#driver = driver;
    this.#bytes = bytes;
    this.cached = (propertyFlags & Vk.MEMORY_PROPERTY_HOST_CACHED_BIT) !== 0;
    if (!(propertyFlags & Vk.MEMORY_PROPERTY_HOST_COHERENT_BIT)) {
      this.#range = Vk.MappedMemoryRange.create({ memory, offset, size: bytes.length });
    }
  }

  /** The bytes as the GPU left them. They must not be kept, as they die with the allocation. */
  view(action: string): Uint8Array<ArrayBuffer> {
    this.#synchronize("vkInvalidateMappedMemoryRanges", action);
    return this.#bytes;
  }

  /** Lets `change` write to the bytes. They are made current first, since the flush writes back its neighbours too. */
  edit(action: string, change: (bytes: Uint8Array) => void): void {
    change(this.view(action));
    this.#synchronize("vkFlushMappedMemoryRanges", action);
  }

  #synchronize(command: "vkInvalidateMappedMemoryRanges" | "vkFlushMappedMemoryRanges", action: string): void {
    const driver = this.#driver;
    if (this.#range) driver.check(driver.vk[command](driver.handle, 1, this.#range), command, action);
  }
}

import * as Vk from "../../structs/vulkan.ts";
import { Lifetime } from "../core/lifetime.ts";
import { Lease } from "../core/pool.ts";
import type { Driver } from "../driver/driver.ts";
import type { Allocator } from "./allocator.ts";
import type { Mapping } from "./mapping.ts";

/** A buffer that the host can read and write, through which data passes to and from the GPU. */
export interface StagingBuffer {
  readonly handle: bigint;
  readonly mapping: Mapping;
  readonly size: number;
  readonly lifetime: Lifetime;
}

const MIN_SIZE = 256;
/** How many bytes of idle buffers are kept for reuse. */
const BUDGET = 1 << 26;

/** Staging buffers in sizes that are powers of two, reused so that a transfer each frame makes no objects. */
export class Staging {
  readonly #driver: Driver;
  readonly #allocator: Allocator;
  readonly #idle: Lease<StagingBuffer>[] = [];
  #idleBytes = 0;

  constructor(driver: Driver, allocator: Allocator) {
    this.#driver = driver;
    this.#allocator = allocator;
  }

  /** A buffer of at least `bytes`, which the caller holds. */
  take(bytes: number, action: string): Lease<StagingBuffer> {
    const size = bytes > BUDGET ? bytes : 2 ** Math.ceil(Math.log2(Math.max(bytes, MIN_SIZE)));
    const index = this.#idle.findLastIndex(({ value }) => value.size === size);
    if (index >= 0) this.#idleBytes -= size;
    const lease = index >= 0 ? this.#idle.splice(index, 1)[0] : this.#create(size, action);
    lease.hold();
    lease.value.lifetime.hold();
    return lease;
  }

  #create(size: number, action: string): Lease<StagingBuffer> {
    const lifetime = new Lifetime("staging buffer", this.#driver.lifetime);
    const usage = Vk.BUFFER_USAGE_TRANSFER_SRC_BIT | Vk.BUFFER_USAGE_TRANSFER_DST_BIT;
    const { handle, mapping } = lifetime.build(() =>
      this.#allocator.createBuffer({ size, usage, use: "staging" }, { lifetime, action })
    );
    return new Lease({ handle, mapping: mapping!, size, lifetime }, (lease) => this.#giveBack(lease));
  }

  #giveBack(lease: Lease<StagingBuffer>): void {
    lease.value.lifetime.release();
    this.#idle.push(lease);
    this.#idleBytes += lease.value.size;
    while (this.#idleBytes > BUDGET) {
      const { size, lifetime } = this.#idle.shift()!.value;
      this.#idleBytes -= size;
      lifetime.dispose();
    }
  }
}

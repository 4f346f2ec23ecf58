import { Shared } from "./lifetime.ts";

/** One item of a pool, which goes back when its last user releases it. */
export class Lease<T> extends Shared {
  readonly value: T;
  readonly #giveBack: (lease: Lease<T>) => void;

  constructor(value: T, giveBack: (lease: Lease<T>) => void) {
    super();
    this.value = value;
    this.#giveBack = giveBack;
  }

  protected free(): void {
    this.#giveBack(this);
  }
}

/** Keeps Vulkan objects for reuse, so that a warm loop makes none. */
export class Pool<T> {
  readonly #make: (action: string) => T;
  readonly #idle: Lease<T>[] = [];

  constructor(make: (action: string) => T) {
    this.#make = make;
  }

  /** An item that the caller holds. */
  take(action: string): Lease<T> {
    const lease = this.#idle.pop() ?? new Lease(this.#make(action), (lease) => this.#idle.push(lease));
    lease.hold();
    return lease;
  }
}

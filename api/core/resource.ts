import type { Lifetime } from "./lifetime.ts";

/** Keys what the library's objects share with each other, and not with users. */
export const internal: unique symbol = Symbol("vkpace.internal");

/** The id of an object's lifetime, if it is one of the library's. */
export let idOf: (value: object) => number | undefined;

/**
 * What every object of the library has. Disposing one disposes its children first, and is safe while the GPU still uses
 * it. After that, every method throws `Deno.errors.BadResource`.
 */
export abstract class Resource implements Disposable {
  readonly #lifetime: Lifetime;

  static {
    idOf = (value) => #lifetime in value ? value.#lifetime.id : undefined;
  }

  /** @ignore */
  constructor(lifetime: Lifetime) {
    this.#lifetime = lifetime;
  }

  /** Whether it, or one of its parents, has been disposed. */
  get disposed(): boolean {
    return this.#lifetime.disposed;
  }

  /** Gives it up. Doing so again is harmless. */
  dispose(): void {
    this.#lifetime.dispose();
  }

  /** Calls {@linkcode dispose}, for `using`. */
  [Symbol.dispose](): void {
    this.dispose();
  }
}

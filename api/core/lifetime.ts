/** Something that may have several users at once, and learns when the last has let go. */
export abstract class Shared {
  #holds = 0;

  get held(): boolean {
    return this.#holds > 0;
  }

  hold(): void {
    this.#holds++;
  }

  release(): void {
    if (--this.#holds === 0) this.free();
  }

  protected abstract free(): void;
}

/** How many objects have been disposed. While it stays the same, what was found alive need not be checked again. */
export let disposals = 0;

let nextId = 0;
let postponements = 0;
/** What was disposed during a postponement, and still has its own hold. */
const postponed: Lifetime[] = [];

/**
 * Keeps whatever is disposed from being destroyed until the matching {@linkcode resumeDestruction}. A user's callback or
 * getter may dispose an object after it has been checked and before it has been used.
 */
export function postponeDestruction(): void {
  postponements++;
}

export function resumeDestruction(): void {
  if (--postponements > 0) return;
  while (postponed.length > 0) postponed.shift()!.release();
}

/**
 * The life of one object, in two stages. Disposal is at once: it shuts users out, children first. Destruction comes when
 * the last hold is released, be it a child's, a submission's or a nonblocking call's. So nothing is destroyed in use.
 */
export class Lifetime extends Shared {
  /** Unlike a handle, it is never reused. */
  readonly id: number = nextId++;
  readonly name: string;
  disposed = false;
  /** Runs at disposal, after the children's. */
  onDispose: (() => void) | undefined;
  readonly #parents: readonly Lifetime[];
  readonly #children = new Set<Lifetime>();
  readonly #cleanups: (() => void)[] = [];

  constructor(name: string, ...parents: Lifetime[]) {
    super();
    for (const parent of parents) parent.check(`create ${name}`);
    this.name = name;
    this.#parents = parents;
    super.hold();
    for (const parent of parents) {
      parent.hold();
      parent.#children.add(this);
    }
  }

  check(action: string): void {
    if (this.disposed) throw disposedError(this, action);
  }

  /** Like {@linkcode check}, but lets through what is disposed and not yet destroyed. */
  checkExists(action: string): void {
    if (!this.held) this.check(action);
  }

  /** Refuses what is destroyed, which its next release would destroy again. */
  override hold(): void {
    this.checkExists("use it");
    super.hold();
  }

  /** Adds a step of destruction. The last one added runs first. */
  defer(cleanup: () => void): void {
    this.#cleanups.push(cleanup);
  }

  /** Runs the making of the object, and undoes what was made so far if that throws. */
  build<T>(make: () => T): T {
    this.hold();
    try {
      return make();
    } catch (error) {
      this.dispose();
      throw error;
    } finally {
      this.release();
    }
  }

  /** Finishes whatever fails on the way, and then throws the first failure. */
  dispose(): void {
    if (this.disposed) return;
    this.disposed = true;
    disposals++;
    for (const parent of this.#parents) parent.#children.delete(this);
    const children = [...this.#children].reverse();
    runAll([
      ...children.map((child) => () => child.dispose()),
      () => this.onDispose?.(),
      () => postponements > 0 ? postponed.push(this) : this.release(),
    ]);
  }

  protected free(): void {
    while (this.#cleanups.length > 0) this.#cleanups.pop()!();
    for (const parent of this.#parents) parent.release();
  }
}

function disposedError({ name }: Lifetime, action: string): Error {
  return new Deno.errors.BadResource(`Cannot ${action}: the ${name} has been disposed`);
}

/** Runs every step, even after one has thrown, and then throws the first failure. */
export function runAll(steps: readonly (() => void)[]): void {
  const failures: unknown[] = [];
  for (const step of steps) {
    try {
      step();
    } catch (error) {
      failures.push(error);
    }
  }
  if (failures.length > 0) throw failures[0];
}

import type { Fate } from "./outcome.ts";

/** How many candidates there are, and the longest of them in refreshes. */
const CANDIDATES = 256;
const RANGE = 4;
/** The chance that an outcome has nothing to do with the latch, as when the compositor itself ran late. */
const FLUKE = 0.02;
/** The same for a frame that only slipped. A busy compositor may make frame after frame slip, whatever their slack. */
const STALL_FLUKE = 0.3;
/** Within this many milliseconds of the latch, a frame may go either way. */
const BLUR = 0.3;
/** The chance per frame that the latch has changed. At this, it takes two or three misses in a row to show that it has grown. */
const CHANGE = 5e-5;

/**
 * How long before a refresh a frame must be ready in order to be shown at it. No interface tells this, so it is found
 * from the frames that made their refresh and those that did not. Each candidate has a probability, so that one fluke
 * cannot settle the matter.
 */
export class Latch {
  readonly #step: number;
  readonly #odds = new Float64Array(CANDIDATES).fill(1 / CANDIDATES);
  #outcomes = 0;

  constructor(period: number) {
    this.#step = RANGE * period / CANDIDATES;
  }

  /** As likely to be too short as too long. */
  get likely(): number {
    return this.#quantile(0.5);
  }

  /** The slack to try next. It is above the middle, as a trial that fails costs a frame and one that succeeds nothing. */
  get trial(): number {
    return this.#quantile(0.65);
  }

  /** Very likely long enough. */
  get safe(): number {
    return this.#quantile(0.95);
  }

  /** Whether a trial could not gain more than `tolerance` milliseconds. */
  isKnown(tolerance: number): boolean {
    return this.safe - this.likely <= Math.max(tolerance, 1.5 * this.#step);
  }

  /** Takes in what became of a frame that was ready `slack` milliseconds before a refresh. */
  add(slack: number, fate: Fate): void {
    const odds = this.#odds;
    const best = 1 - (fate === "slipped" ? STALL_FLUKE : FLUKE);
    // A latch that has shrunk shows only in a trial, so shorter ones slowly regain their odds until one is due. A trial
    // may cost a frame, so that happens ever more slowly.
    const hope = 0.5 / (++this.#outcomes + 100);
    const { likely } = this;
    let total = 0;
    for (let i = 0; i < CANDIDATES; i++) {
      const chance = Math.min(Math.max(0.5 + (slack - i * this.#step) / (2 * BLUR), FLUKE), best);
      const change = CHANGE + (i * this.#step < likely ? hope : 0);
      total += odds[i] = (odds[i] + change / CANDIDATES) * (fate === "shown" ? chance : 1 - chance);
    }
    for (let i = 0; i < CANDIDATES; i++) odds[i] /= total;
  }

  #quantile(share: number): number {
    let i = 0;
    for (let below = this.#odds[0]; below < share;) below += this.#odds[++i];
    return i * this.#step;
  }
}

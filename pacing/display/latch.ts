/** A search costs a frame, so the wait for the next doubles each time, from this many milliseconds. */
const RECHECK = 10_000;
/** A latch that is shorter than this, in milliseconds, is not worth another search. */
const NEGLIGIBLE = 2;

/**
 * How long before a refresh a frame must be ready in order to be shown at it. No interface tells this, so it is found
 * by giving trial frames less and less **slack**, until one misses by the smallest step that can be seen.
 */
export class Latch {
  /** The least slack that has been enough. */
  length: number;
  /** The most slack that has been too little, since a frame was last shown with less. */
  #tooLittle = 0;
  #failures = 0;
  /** When trials may go on, and how long the rest after this search will be. */
  #resume = -Infinity;
  #recheck = RECHECK;

  constructor(length: number = Infinity) {
    this.length = length;
  }

  /** The slack to give a frame for this refresh, if a search is on. */
  trial(refresh: number, step: number): number | undefined {
    if (refresh < this.#resume || this.length < step) return undefined;
    return this.length - Math.max((this.length - this.#tooLittle) / 4, step);
  }

  /** Takes in a frame that was shown with this slack. */
  shown(slack: number): void {
    if (slack < this.#tooLittle) this.#tooLittle = this.#failures = 0;
    this.length = Math.min(this.length, Math.max(slack, 0));
  }

  /** Takes in a trial that missed the refresh at `time` with this slack. */
  failed(slack: number, time: number, step: number): void {
    this.#tooLittle = Math.min(slack, this.length);
    // Tries are spread out, so that one stall of the compositor's does not fail them all.
    this.#resume = time + 100 * ++this.#failures;
    if (this.#failures < (this.length - slack < 2 * step ? 2 : 3)) return;
    this.#resume = this.length < NEGLIGIBLE ? Infinity : time + this.#recheck;
    this.#recheck *= 2;
  }
}

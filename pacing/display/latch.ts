/** How closely the latch is found, in milliseconds. */
const STEP = 0.4;
/** Each search costs a frame or more, so the wait for the next doubles each time, from this many milliseconds. */
const RECHECK = 10_000;
/** A latch that is shorter than this, in milliseconds, is not worth another search. */
const NEGLIGIBLE = 2;

/**
 * How long before a refresh a frame must be ready in order to be shown at it. No interface tells this, so it is found
 * by giving trial frames less and less **slack**, until two or three have missed.
 */
export class Latch {
  /** The least slack that has been enough. */
  length: number;
  /** The most slack that has been too little, since a frame was last shown with less. */
  #tooLittle = 0;
  /** How many trials have missed since then, and how many in a row have shown nothing new. */
  #failures = 0;
  #idle = 0;
  /** When trials may go on, and how long the rest after this search will be. */
  #resume = -Infinity;
  #recheck = RECHECK;

  constructor(length: number = Infinity) {
    this.length = length;
  }

  /** The slack to give a frame for this refresh, if a search is on. */
  trial(refresh: number): number | undefined {
    if (refresh < this.#resume || this.length < STEP) return undefined;
    // A display that waits for each frame hides a small step in its noise, so the step grows until it shows.
    return this.length - Math.max((this.length - this.#tooLittle) / 4, STEP * (1 + this.#idle));
  }

  /** Takes in a frame that was shown with this slack. */
  shown(slack: number, trial: boolean = false): void {
    if (trial) this.#idle = slack < this.length ? 0 : this.#idle + 1;
    if (slack < this.#tooLittle) this.#tooLittle = this.#failures = 0;
    this.length = Math.min(this.length, Math.max(slack, 0));
  }

  /** Takes in a trial that missed the refresh at `time` with this slack. */
  failed(slack: number, time: number): void {
    [this.#tooLittle, this.#idle] = [Math.min(slack, this.length), 0];
    // Tries are spread out, so that one stall of the compositor's does not fail them all.
    this.#resume = time + 100 * ++this.#failures;
    if (this.#failures < (this.length - slack < 2 * STEP ? 2 : 3)) return;
    this.#resume = this.length < NEGLIGIBLE ? Infinity : time + this.#recheck;
    this.#recheck *= 2;
  }
}

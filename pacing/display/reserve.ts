/** The share of frames that may miss their refresh at no cost in latency. */
const ALLOWANCE = 1 / 300;
/** The reserve after the first miss beyond that, in milliseconds. Each further one doubles it. */
const FIRST = 0.5;

/**
 * Extra time for each frame, for what cannot be forecast: spikes, late wake-ups and a latch that wavers. It grows
 * quickly while frames miss their refresh, and shrinks slowly, so it settles where the misses are within the allowance.
 */
export class Reserve {
  /** Misses beyond the allowance. One may be saved up. */
  #debt = -1;

  get milliseconds(): number {
    return this.#debt > 0 ? FIRST * (2 ** this.#debt - 1) : 0;
  }

  /** Takes in a frame that made its refresh. */
  repay(): void {
    this.#debt = Math.max(this.#debt - ALLOWANCE, -1);
  }

  /** Takes in a miss, of which `share` is put down to pacing. More than `most` milliseconds would not help. */
  charge(share: number, most: number): void {
    this.#debt = Math.min(this.#debt + share, Math.log2(most / FIRST + 1));
  }
}

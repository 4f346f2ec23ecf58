/** The share of frames that may miss their refresh at no cost in latency. */
const ALLOWANCE = 1 / 300;

/**
 * Extra time for each frame, for what cannot be forecast: spikes, late wake-ups and a latch that wavers. It grows
 * quickly while frames miss their refresh, and shrinks slowly, so it settles where the misses are within the allowance.
 */
export class Reserve {
  /** Misses beyond the allowance. One may be saved up. */
  #debt = -1;
  /** The reserve after the first miss beyond the allowance. Each further one doubles it. */
  readonly #first: number;
  /** More than three refreshes would not help, as a full queue holds no more. */
  readonly #maxDebt: number;

  constructor(period: number) {
    this.#first = Math.max(period / 16, 0.5);
    this.#maxDebt = Math.log2(3 * period / this.#first + 1);
  }

  get milliseconds(): number {
    return this.#debt > 0 ? this.#first * (2 ** this.#debt - 1) : 0;
  }

  /** Takes in a frame that made its refresh. */
  repay(): void {
    this.#debt = Math.max(this.#debt - ALLOWANCE, -1);
  }

  /** Takes in a miss, of which `share` is put down to pacing. */
  charge(share: number): void {
    this.#debt = Math.min(this.#debt + share, this.#maxDebt);
  }
}

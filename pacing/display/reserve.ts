import { SlidingWindow } from "../sliding_window.ts";
import type { Grid } from "./grid.ts";
import type { Load } from "./load.ts";

/** Spikes are counted by the worst frame in each block of so many, and remembered for so many blocks. */
const BLOCK = 16;
const MEMORY = 20;

/** Extra time for each frame, bought only by frames that missed their refresh. */
export class Reserve {
  readonly #spikes = new SlidingWindow(MEMORY);
  #frames = 0;
  #worst = 0;
  #cover = 0;
  /** Lost refreshes, less one for each span of memory. It goes down to -1, so a lone miss is free. */
  #debt = -1;

  /** How many milliseconds a heavy frame should have to spare. */
  spare(latencyBias: number, { usual, heavy }: Load, { period, tolerance }: Grid): number {
    // The margin is 4.25, 1.25 or 0.25 ms at a bias of 0, 0.5 or 1, or more if the refresh is only roughly known.
    const margin = Math.max(0.25 + 4 * (1 - latencyBias) ** 2, tolerance / 2);
    // A spike is covered once it has come 2, 3 or 6 times. It stays covered at one fewer, so the cover cannot flap.
    const rank = Math.round(2 + 4 * latencyBias ** 2);
    this.#cover = Math.min(Math.max(this.#cover, this.#spikes.largest(rank)), this.#spikes.largest(rank - 1));
    // What cannot be measured is met blindly, by doubling.
    const blind = Math.max(0, 2 ** this.#debt - 1) * period / 16;
    return Math.max(margin + blind, usual + this.#cover - heavy + margin / 4);
  }

  /** Takes in a frame, and how much longer than usual it took. Unless that made it miss, it only keeps up the cover. */
  add(spike: number, missed: boolean): void {
    this.#worst = Math.max(this.#worst, missed ? spike : Math.min(spike, this.#cover));
    if (++this.#frames % BLOCK > 0) return;
    this.#spikes.add(this.#worst);
    this.#worst = 0;
    this.#debt = Math.max(this.#debt - 1 / MEMORY, -1);
  }

  /** Takes in a share of a refresh that was lost, and that more time might have saved. */
  charge(share: number): void {
    this.#debt = Math.min(this.#debt + share, 6);
  }
}

import type { PerfHint } from "./perf_hint.ts";

/** The share of the frame interval above which the GPU is too close to missing it. */
const TIGHT = 0.9;
/** The share below which there is room to try a lower clock. */
const ROOMY = 0.75;
/** The smallest change of scale worth a call to the driver. */
const STEP = 5;
/** Frames after a change whose times may still be those of the old clock. */
const LAG = 4;
/** Calm frames before a fall, at first and after repeated failures. */
const MIN_PATIENCE = 30;
const MAX_PATIENCE = 64 * MIN_PATIENCE;

/**
 * Finds the lowest clock hint that keeps GPU time inside the frame: quick to rise, slow to fall.
 *
 * Neither the clock nor its steps can be read, so every fall is a trial. One that leaves too little room is undone,
 * and the next waits twice as long.
 */
export class ClockGovernor {
  #scale: number | undefined;
  /** The scale to go back to while a fall is on trial. */
  #fallback: number | undefined;
  #patience = MIN_PATIENCE;
  #framesHeld = 0;
  /** The highest load in the current run of `MIN_PATIENCE` frames. */
  #peak = 0;
  #calmFrames = 0;

  /** Takes a finished frame's GPU time and the time it was allowed. Returns the hint to hold, if that has changed. */
  update(gpuTime: number, frameInterval: number): PerfHint | undefined {
    const scale = this.#scale === undefined ? 100 : this.#choose(this.#scale, gpuTime / frameInterval);
    if (scale === this.#scale) return undefined;
    this.#scale = scale;
    this.#framesHeld = this.#calmFrames = this.#peak = 0;
    return { scale };
  }

  #choose(scale: number, load: number): number {
    // A fall is judged from its first frame, but a rise must be given time to show.
    if (++this.#framesHeld <= LAG && this.#fallback === undefined) return scale;
    if (load > TIGHT) return this.#rise(scale, load);

    this.#peak = Math.max(this.#peak, load);
    if (this.#framesHeld % MIN_PATIENCE !== 0) return scale;
    const peak = this.#peak;
    this.#peak = 0;
    this.#fallback = undefined;
    this.#calmFrames = peak < ROOMY ? this.#calmFrames + MIN_PATIENCE : 0;
    // With room for half the clock, earlier failures were those of another load.
    if (peak < TIGHT / 2) this.#patience = MIN_PATIENCE;
    if (this.#calmFrames < this.#patience || scale === 0) return scale;

    // Only half way to the scale that would use up the room, as the device rounds it further down.
    this.#fallback = scale;
    return Math.max(0, scale - Math.max(STEP, Math.round(scale * (1 - peak / ROOMY) / 2)));
  }

  #rise(scale: number, load: number): number {
    const fallback = this.#fallback;
    this.#fallback = undefined;
    this.#calmFrames = 0;
    if (fallback === undefined) return load > 1 ? 100 : Math.min(100, scale + 2 * STEP);
    this.#patience = Math.min(2 * this.#patience, MAX_PATIENCE);
    return fallback;
  }
}

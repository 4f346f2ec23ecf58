import { SlidingWindow } from "./sliding_window.ts";

/** How many intervals in a row it takes to learn the refresh interval. */
const LESSON = 12;
/** How far, as a share of the refresh interval, a wake-up may stray and still mark a vblank. */
const TOLERANCE = 1 / 8;
/** This many odd intervals void the refresh interval. Four good ones excuse one. */
const MAX_DOUBT = 12;
/** Plans are made for frames this far up the recent spread of times. */
const HEAVY = 0.98;
/** Three missed refreshes within this many frames are a trend, not spikes. */
const MISS_MEMORY = 32;
/** What such a trend adds to the time allowed for a frame, in refreshes. */
const BACK_OFF = 1 / 4;
/** How many good frames take that back. It doubles with each further trend, as retrying too soon is a stutter. */
const MIN_PATIENCE = 1024;
const MAX_PATIENCE = 32 * MIN_PATIENCE;
/** One frame in this many is not delayed, which exposes a display that has come to refresh twice as often. */
const PROBE_PERIOD = 256;

/**
 * Keeps a FIFO present queue as short as it can be while every refresh still gets a frame.
 *
 * The refresh interval is learnt only while the queue is left to fill. A short queue can halve the frame rate, and
 * the intervals would then confirm the mistake.
 */
export class Display {
  readonly #intervals = new SlidingWindow(LESSON);
  readonly #cpuTimes = new SlidingWindow(64);
  readonly #gpuTimes = new SlidingWindow(64);
  readonly #floors = new SlidingWindow(64);
  #refresh: number | undefined;
  /** When the last wait ended, if it blocked. */
  #vblank: number | undefined;
  #depth = Infinity;
  #start = -Infinity;
  #frame = 0;
  /** Intervals up to this frame span a change of depth, and prove nothing. */
  #settled = 0;
  /** Recent missed refreshes, fading by one every `MISS_MEMORY` frames. */
  #misses = 0;
  #backOff = 0;
  #patience = MIN_PATIENCE;
  #doubt = 0;

  /** The time between vblanks, once learnt. */
  get refreshInterval(): number | undefined {
    return this.#refresh;
  }

  /** How many presents may be waiting for the screen when input is read. */
  get depth(): number {
    return this.#depth;
  }

  /** When the coming frame should read input. */
  get start(): number {
    return this.#start;
  }

  /** Takes in how long a finished frame kept each side busy. */
  addFrame(cpuTime: number, gpuTime: number): void {
    this.#cpuTimes.add(cpuTime);
    this.#gpuTimes.add(gpuTime);
    this.#floors.add(cpuTime + gpuTime);
  }

  /**
   * Takes in the end of a frame's wait for the display, which was at a vblank if it `blocked`, and plans for the GPU
   * to finish `headroom` refreshes before the frame is shown.
   */
  ready(now: number, blocked: boolean, headroom: number): void {
    const interval = blocked && this.#vblank !== undefined ? now - this.#vblank : undefined;
    this.#vblank = blocked ? now : undefined;
    this.#frame++;
    if (this.#refresh === undefined) this.#learn(interval);
    else if (this.#frame > this.#settled) this.#verify(interval, this.#refresh);
    this.#start = -Infinity;
    if (this.#refresh !== undefined) this.#plan(this.#refresh, headroom);
  }

  /** Forgets the display, and lets the queue fill in order to learn it again. */
  reset(): void {
    this.#intervals.clear();
    this.#refresh = this.#vblank = undefined;
    this.#depth = Infinity;
    this.#start = -Infinity;
    this.#misses = this.#backOff = this.#doubt = 0;
  }

  #learn(interval: number | undefined): void {
    const intervals = this.#intervals;
    if (interval === undefined) return intervals.clear();
    intervals.add(interval);
    const median = intervals.quantile(0.5);
    // Every interval must agree: a loop that needs nearly two refreshes gives itself away by taking one now and then.
    const steady = Math.max(median - intervals.quantile(0), intervals.quantile(1) - median) < median * TOLERANCE;
    // A saturated GPU also hands images back at a steady rate, but that rate is its own.
    const saturated = this.#gpuTimes.quantile(0.5) > median * (1 - TOLERANCE / 2);
    if (intervals.size === LESSON && steady && !saturated) this.#refresh = median;
  }

  #verify(interval: number | undefined, refresh: number): void {
    if (interval !== undefined && Math.abs(interval - refresh) < refresh * TOLERANCE) {
      this.#refresh = refresh + (interval - refresh) / 32;
      this.#doubt = Math.max(0, this.#doubt - 1 / 4);
      this.#misses = Math.max(0, this.#misses - 1 / MISS_MEMORY);
      this.#backOff = Math.max(0, this.#backOff - BACK_OFF / this.#patience);
      return;
    }
    // A late wake-up makes a short interval too, but only after a long one.
    const faster = interval !== undefined && interval < refresh * 0.75 && this.#doubt === 0;
    if (faster || ++this.#doubt > MAX_DOUBT) return this.reset();
    if (interval !== undefined && interval > refresh * 1.5 && ++this.#misses > 2) {
      this.#misses = 1;
      this.#patience = this.#backOff > 0 ? Math.min(2 * this.#patience, MAX_PATIENCE) : MIN_PATIENCE;
      this.#backOff = Math.min(this.#backOff + BACK_OFF, 2);
    }
  }

  #plan(refresh: number, headroom: number): void {
    // From here on, times are in refreshes.
    const need = this.#floors.quantile(HEAVY) / refresh + this.#backOff;
    // A deeper queue costs a whole refresh, so most of the headroom goes first. Coming back takes a little more room.
    const enough = Math.floor(need + headroom / 4);
    const ample = Math.floor(need + headroom / 4 + TOLERANCE / 2);
    const depth = Math.min(Math.max(enough, Math.min(this.#depth, ample)), 2);
    if (depth !== this.#depth) this.#settled = this.#frame + 2;
    this.#depth = depth;
    if (this.#vblank === undefined || this.#frame % PROBE_PERIOD === 0) return;

    const gpuSlack = Math.min(depth, 1) + 1 - headroom - need;
    // The CPU must be back in time to wait for the next vblank, or there would be nothing to keep time by.
    const cpuSlack = 1 - 2 * TOLERANCE - this.#cpuTimes.quantile(HEAVY) / refresh;
    this.#start = this.#vblank + Math.min(gpuSlack, cpuSlack) * refresh;
  }
}

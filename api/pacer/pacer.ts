import type { DisplaySource } from "../../pacing/display/sightings.ts";
import type { FrameTiming } from "../../pacing/frame_timing.ts";
import { type FrameStats, summarize } from "../../pacing/stats.ts";
import type { QueueState } from "../context/queue_state.ts";
import { Check } from "../core/check.ts";
import { Resource } from "../core/resource.ts";
import { runAsync, runSync } from "../core/steps.ts";
import { Frame } from "./frame.ts";
import {
  checkLatencyBias,
  checkMaxFps,
  checkMode,
  type PacerMode,
  type PacerOptions,
  readSettings,
} from "./options.ts";
import { type PacerBackend, PacerState } from "./pacer_state.ts";

const beginning = new Check("begin frame");
const configuring = new Check("configure pacer");
const BEGIN_KEYS = ["signal"];

/**
 * Decides when each frame of a loop reads its input: as late as it can without costing frames.
 *
 * Three properties can be both read and set. They may change at any time, and what has been learnt is kept:
 *
 * - `mode: PacerMode` is the mode that was asked for. `backend` says what is running.
 * - `maxFps: number` is the frame cap, or 0 for none.
 * - `latencyBias: number` runs from 0, which keeps the GPU busy, to 1, which gives up frames for the lowest latency.
 *
 * ```ts
 * import { openDevice } from "@vkpace/vulkan";
 *
 * await using device = openDevice();
 * using pacer = device.queue.createPacer({ maxFps: 120 });
 * for await (const frame of pacer) {
 *   if (frame.index === 10) break;
 *   frame.submit((_commands) => {});
 * }
 * console.log(pacer.stats().fps);
 * ```
 */
export class Pacer extends Resource implements AsyncIterable<Frame> {
  readonly #state: PacerState;

  /** @ignore */
  constructor(queue: QueueState, options: PacerOptions) {
    const state = new PacerState(queue, readSettings(queue.device, queue.family, options));
    super(state.lifetime);
    this.#state = state;
  }

  /** What is pacing the frames: the mode, or what `"auto"` has chosen. */
  get backend(): PacerBackend {
    return this.#state.backend;
  }

  /** Where its knowledge of the display comes from, or `undefined` without a swapchain. */
  get displaySource(): DisplaySource | undefined {
    return this.#state.display?.source;
  }

  /** The mode that was asked for. Like the other settings it may change at any time, and what was learnt is kept. */
  get mode(): PacerMode {
    return this.#state.mode;
  }

  set mode(mode: PacerMode) {
    this.#live.mode = checkMode(mode, this.#live.queue.device, configuring);
  }

  /** The frame cap, or 0 for none. */
  get maxFps(): number {
    return this.#state.maxFps;
  }

  set maxFps(maxFps: number) {
    this.#live.maxFps = checkMaxFps(maxFps, configuring);
  }

  /** From 0, which keeps the GPU busy, to 1, which gives up frames for the lowest latency. */
  get latencyBias(): number {
    return this.#state.schedule.latencyBias;
  }

  set latencyBias(latencyBias: number) {
    this.#live.schedule.latencyBias = checkLatencyBias(latencyBias, configuring);
  }

  /** Waits, with the event loop free, until it is time to read input. End the frame before beginning another. */
  async begin(
    options: { /** Ends the wait within about 25 ms, by rejecting with its reason. */ readonly signal?: AbortSignal } =
      {},
  ): Promise<Frame> {
    const state = this.#state;
    state.lifetime.check(beginning.action);
    const signal = beginning.signal(beginning.keys("options", options, BEGIN_KEYS).signal);
    await runAsync(state.begin(true), state.lifetime, signal);
    return state.onTime(new Frame(state));
  }

  /** Like {@linkcode begin}, but blocks the thread. */
  beginSync(): Frame {
    runSync(this.#state.begin(false));
    return this.#state.onTime(new Frame(this.#state));
  }

  /**
   * Begins and ends frame after frame, until a `break`, a throw or the pacer's disposal. Leaving the loop turns the
   * driver's anti-lag off and gives back the perf hint. The pacer keeps its history, and can run again.
   */
  [Symbol.asyncIterator](): AsyncIterator<Frame, void> {
    const state = this.#state;
    state.lifetime.check(beginning.action);
    const frames = this.#iterate();
    return {
      next: async () => state.onTime(await frames.next()),
      return: () => frames.return(),
      throw: (error) => frames.throw(error),
    };
  }

  /** The frame rate, latency and times of the recent frames that have finished. */
  stats(): FrameStats {
    return summarize(this.#state.frames("get stats"));
  }

  /** The recent frames that have finished, oldest first, on the clock of `performance.now()`. */
  frames(): FrameTiming[] {
    return this.#state.frames("get frames");
  }

  get #live(): PacerState {
    this.#state.lifetime.check(configuring.action);
    return this.#state;
  }

  async *#iterate(): AsyncGenerator<Frame, void> {
    const state = this.#state;
    try {
      while (!this.disposed) {
        await runAsync(state.begin(true), state.lifetime);
        const frame = new Frame(state);
        try {
          if (!this.disposed) yield frame;
        } finally {
          frame.end();
        }
      }
    } catch (error) {
      if (!this.disposed || !(error instanceof Deno.errors.BadResource)) throw error;
    } finally {
      state.pause();
    }
  }
}

import type { FrameTiming } from "../../pacing/frame_timing.ts";
import { type FrameStats, summarizeFrames } from "../../pacing/stats.ts";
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
import { Loop, type PacerBackend } from "./pacer_state.ts";

const beginning = new Check("begin frame");
const configuring = new Check("configure pacer");
const BEGIN_KEYS = ["signal"];

/**
 * Decides when each frame of a loop reads its input: as late as it can without costing frames.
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
  readonly #loop: Loop;

  /** @ignore */
  constructor(queue: QueueState, options: PacerOptions) {
    const loop = new Loop(queue, readSettings(queue.context, queue.family, options));
    super(loop.lifetime);
    this.#loop = loop;
  }

  /** What is pacing the frames: the mode, or what `"auto"` has chosen. */
  get backend(): PacerBackend {
    return this.#loop.backend;
  }

  /** The mode that was asked for. Like the other settings it may change at any time, and what was learnt is kept. */
  get mode(): PacerMode {
    return this.#loop.mode;
  }

  set mode(mode: PacerMode) {
    this.#live.mode = checkMode(mode, this.#live.queue.context, configuring);
  }

  /** The frame cap, or 0 for none. */
  get maxFps(): number {
    return this.#loop.maxFps;
  }

  set maxFps(maxFps: number) {
    this.#live.maxFps = checkMaxFps(maxFps, configuring);
  }

  /** From 0, which keeps the GPU busy, to 1, which gives up frames for the lowest latency. */
  get latencyBias(): number {
    return this.#loop.schedule.latencyBias;
  }

  set latencyBias(latencyBias: number) {
    this.#live.schedule.latencyBias = checkLatencyBias(latencyBias, configuring);
  }

  /** Waits, with the event loop free, until it is time to read input. End the frame before beginning another. */
  async begin(
    options: { /** Ends the wait within about 25 ms, by rejecting with its reason. */ readonly signal?: AbortSignal } =
      {},
  ): Promise<Frame> {
    const loop = this.#loop;
    loop.lifetime.check(beginning.action);
    const signal = beginning.signal(beginning.keys("options", options, BEGIN_KEYS).signal);
    await runAsync(loop.begin(true), loop.lifetime, signal);
    return loop.onTime(new Frame(loop));
  }

  /** Like {@linkcode begin}, but blocks the thread. */
  beginSync(): Frame {
    runSync(this.#loop.begin(false));
    return this.#loop.onTime(new Frame(this.#loop));
  }

  /**
   * Begins and ends frame after frame, until a `break`, a throw or the pacer's disposal. Leaving the loop turns the
   * driver's anti-lag off and gives back the perf hint. The pacer keeps its history, and can run again.
   */
  [Symbol.asyncIterator](): AsyncIterator<Frame, void> {
    const loop = this.#loop;
    loop.lifetime.check(beginning.action);
    const frames = this.#iterate();
    return {
      next: async () => loop.onTime(await frames.next()),
      return: () => frames.return(),
      throw: (error) => frames.throw(error),
    };
  }

  /** The frame rate, latency and times of the recent frames that have finished. */
  stats(): FrameStats {
    return summarizeFrames(this.#loop.frames("get stats"));
  }

  /** The recent frames that have finished, oldest first, on the clock of `performance.now()`. */
  frames(): FrameTiming[] {
    return this.#loop.frames("get frames");
  }

  get #live(): Loop {
    this.#loop.lifetime.check(configuring.action);
    return this.#loop;
  }

  async *#iterate(): AsyncGenerator<Frame, void> {
    const loop = this.#loop;
    try {
      while (!this.disposed) {
        await runAsync(loop.begin(true), loop.lifetime);
        const frame = new Frame(loop);
        try {
          if (!this.disposed) yield frame;
        } finally {
          frame.end();
        }
      }
    } catch (error) {
      if (!this.disposed || !(error instanceof Deno.errors.BadResource)) throw error;
    } finally {
      loop.pause();
    }
  }
}

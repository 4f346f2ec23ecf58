import { Check } from "../core/check.ts";
import { runAsync, runSync } from "../core/steps.ts";
import type { Driver } from "../driver/driver.ts";
import type { Timeline } from "../driver/timeline.ts";

/** Options for a wait that blocks. */
export interface WaitSyncOptions {
  /** The most milliseconds to wait. By default there is no limit, and 0 only asks. */
  readonly timeout?: number;
}

/** Options for a wait that leaves the event loop free. */
export interface WaitOptions extends WaitSyncOptions {
  /** Ends the wait within about 25 ms, by rejecting with its reason. The GPU's work goes on. */
  readonly signal?: AbortSignal;
}

const check = new Check("wait for the GPU");
const { action } = check;
const SYNC_KEYS = ["timeout"];
const ASYNC_KEYS = ["timeout", "signal"];

/** Work that was given to a queue. It owns nothing, and may be ignored. */
export class Submission {
  readonly #driver: Driver;
  readonly #timeline: Timeline;
  readonly #serial: number;

  /** @ignore */
  constructor(driver: Driver, timeline: Timeline, serial: number) {
    this.#driver = driver;
    this.#timeline = timeline;
    this.#serial = serial;
  }

  /** Resolves to `true` once this work, and all before it on its queue, has finished, or to `false` on a timeout. */
  async wait(options: WaitOptions = {}): Promise<boolean> {
    const { timeout = Infinity, signal } = check.keys("options", options, ASYNC_KEYS);
    return await runAsync(this.#wait(timeout), this.#driver.lifetime, check.signal(signal));
  }

  /** Like {@linkcode wait}, but blocks the thread. */
  waitSync(options: WaitSyncOptions = {}): boolean {
    const { timeout = Infinity } = check.keys("options", options, SYNC_KEYS);
    return runSync(this.#wait(timeout));
  }

  #wait(timeout: number) {
    this.#driver.checkUsable(action);
    return this.#timeline.wait(this.#serial, check.number("timeout", timeout, 0, Infinity), action);
  }
}

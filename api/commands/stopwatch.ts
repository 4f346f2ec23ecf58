import type { QueueState } from "../context/queue_state.ts";
import { readTicks, startTimer, stopTimer, type Timer } from "../context/timers.ts";
import { Shared } from "../core/lifetime.ts";
import type { Batch } from "../driver/batch.ts";

/**
 * Times one submission on the GPU. Its batch holds it, and it reads its timer as the batch lets go, so the timer goes
 * back to the pool whether or not anyone asks for the time.
 */
export class Stopwatch extends Shared {
  readonly #queue: QueueState;
  #timer: Timer | undefined;
  #milliseconds: number | undefined;
  #failure: unknown;

  constructor(queue: QueueState) {
    super();
    this.#queue = queue;
  }

  /** Once the submission has finished: its time, unless the queue gave no timestamps. */
  get milliseconds(): number | undefined {
    if (this.#failure) throw this.#failure;
    return this.#milliseconds;
  }

  /** Puts a timestamp on either side of what `record` records. */
  time(batch: Batch, record: () => void): void {
    const { vk } = this.#queue.device.driver;
    const timer = this.#queue.timers?.take("submit");
    if (!timer) return record();
    // A batch lets go in the order that it took hold, so this is read while the timer still exists.
    batch.use(this);
    startTimer(vk, batch, timer);
    timer.release();
    record();
    stopTimer(vk, batch, timer.value);
    this.#timer = timer.value;
  }

  protected free(): void {
    const { device, family } = this.#queue;
    try {
      const ticks = this.#timer && readTicks(this.#timer, "get the GPU time");
      if (!ticks) return;
      const elapsed = BigInt.asUintN(family.timestampBits, ticks[1] - ticks[0]);
      this.#milliseconds = Number(elapsed) * device.driver.limits.timestampPeriod / 1e6;
    } catch (error) {
      this.#failure = error;
    }
  }
}

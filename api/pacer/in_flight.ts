import type { Schedule } from "../../pacing/schedule.ts";
import type { DeviceState } from "../context/device_state.ts";
import { readTicks, startTimer, stopTimer, type Timer } from "../context/timers.ts";
import type { Lease, Pool } from "../core/pool.ts";
import type { Steps } from "../core/steps.ts";
import type { Batch } from "../driver/batch.ts";
import type { Timeline } from "../driver/timeline.ts";

export interface InFlightParts {
  readonly device: DeviceState;
  readonly timeline: Timeline;
  readonly timers: Pool<Timer> | undefined;
  readonly schedule: Schedule;
}

/** A pacer's unfinished submissions. It times them on the GPU, and tells the schedule as each one finishes. */
export class InFlight {
  readonly #parts: InFlightParts;
  /** Oldest first. */
  readonly #entries: { serial: number; timer: Lease<Timer> | undefined }[] = [];
  #closed = false;

  constructor(parts: InFlightParts) {
    this.#parts = parts;
  }

  get empty(): boolean {
    return this.#entries.length === 0;
  }

  /** Submits through `via`, with a timestamp on either side of what `record` records. */
  submit(via: Pick<Timeline, "submit">, action: string, record: (batch: Batch) => void): number {
    const { vk } = this.#parts.device.driver;
    const timer = this.#parts.timers?.take(action);
    try {
      let time = 0;
      const serial = via.submit(action, (batch) => {
        if (timer) startTimer(vk, batch, timer);
        record(batch);
        if (timer) stopTimer(vk, batch, timer.value);
        time = performance.now();
      });
      if (this.#closed) return serial;
      timer?.hold();
      this.#entries.push({ serial, timer });
      this.#parts.schedule.submit(time, performance.now());
      return serial;
    } finally {
      timer?.release();
    }
  }

  /** Reports what has finished, without waiting. */
  collect(action: string): void {
    while (!this.empty && this.#parts.timeline.poll(this.#entries[0].serial, action)) this.#complete(false, action);
  }

  /** Waits for the oldest submission, and reports it if it finishes in time. */
  *wait(nanoseconds: bigint, action: string): Steps<boolean> {
    const finished = yield* this.#parts.timeline.waitOnce(this.#entries[0].serial, nanoseconds, action);
    if (finished && !this.#closed) this.#complete(true, action);
    return finished;
  }

  close(): void {
    this.#closed = true;
    for (const { timer } of this.#entries.splice(0)) timer?.release();
  }

  #complete(waited: boolean, action: string): void {
    const seen = performance.now();
    const { timer } = this.#entries[0];
    const ticks = timer && readTicks(timer.value, action);
    this.#entries.shift();
    timer?.release();
    this.#parts.schedule.complete(seen, waited, ticks?.[0], ticks?.[1]);
  }
}

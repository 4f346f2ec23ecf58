import type { Schedule } from "../../pacing/schedule.ts";
import * as Vk from "../../structs/vulkan.ts";
import type { DeviceContext } from "../context/device_state.ts";
import { Lifetime } from "../core/lifetime.ts";
import { type Lease, Pool } from "../core/pool.ts";
import type { Steps } from "../core/steps.ts";
import type { Batch } from "../driver/batch.ts";
import type { Timeline } from "../driver/timeline.ts";
import type { Mapping } from "../memory/mapping.ts";

/** Two timestamps, and the memory that the GPU copies them to. */
export interface Timer {
  readonly queries: bigint;
  readonly buffer: bigint;
  readonly mapping: Mapping;
  readonly lifetime: Lifetime;
  /** The second timestamp, as it was last read. */
  lastEnd: bigint;
}

const APPLE = 0x106b;

/** The timers of a queue, if it has steady timestamps and can copy them. */
export function timerPool({ driver, allocator }: DeviceContext, { family }: Timeline): Pool<Timer> | undefined {
  if (family.timestampBits === 0 || family.capabilities.every((name) => name === "transfer")) return undefined;
  // Except on Apple's own GPUs, MoltenVK changes the period of its timestamps as it runs.
  if (driver.enabled.extensions.has(Vk.KHR_PORTABILITY_SUBSET_EXTENSION_NAME) && driver.gpu.info.vendorId !== APPLE) {
    return undefined;
  }
  return new Pool((action) => {
    const lifetime = new Lifetime("timer", driver.lifetime);
    const owner = { lifetime, action };
    return lifetime.build(() => {
      const info = Vk.QueryPoolCreateInfo.create({ queryType: Vk.QUERY_TYPE_TIMESTAMP, queryCount: 2 });
      const queries = driver.create("QueryPool", info, owner);
      const usage = Vk.BUFFER_USAGE_TRANSFER_DST_BIT;
      const { handle, mapping } = allocator.createBuffer({ size: 16, usage, use: "staging" }, owner);
      return { queries, buffer: handle, mapping: mapping!, lifetime, lastEnd: 0n };
    });
  });
}

export interface InFlightParts {
  readonly context: DeviceContext;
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
    const timer = this.#parts.timers?.take(action);
    try {
      let time = 0;
      const serial = via.submit(action, (batch) => {
        if (timer) this.#start(batch, timer);
        record(batch);
        if (timer) this.#stop(batch, timer.value);
        time = performance.now();
      });
      if (this.#closed) return serial;
      timer?.hold();
      this.#entries.push({ serial, timer });
      this.#parts.schedule.submit(time);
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

  // Both are written at the bottom of the pipe, or the first could be taken while earlier work is still running.
  #start(batch: Batch, timer: Lease<Timer>): void {
    const { vk } = this.#parts.context.driver;
    const { queries, lifetime } = timer.value;
    batch.use(timer);
    batch.use(lifetime);
    vk.vkCmdResetQueryPool(batch.commandBuffer, queries, 0, 2);
    vk.vkCmdWriteTimestamp(batch.commandBuffer, Vk.PIPELINE_STAGE_BOTTOM_OF_PIPE_BIT, queries, 0);
  }

  // The GPU copies them out, because on lavapipe vkGetQueryPoolResults waits for all queued work.
  #stop({ commandBuffer }: Batch, { queries, buffer }: Timer): void {
    const { vk } = this.#parts.context.driver;
    const flags = Vk.QUERY_RESULT_64_BIT | Vk.QUERY_RESULT_WAIT_BIT;
    vk.vkCmdWriteTimestamp(commandBuffer, Vk.PIPELINE_STAGE_BOTTOM_OF_PIPE_BIT, queries, 1);
    vk.vkCmdCopyQueryPoolResults(commandBuffer, queries, 0, 2, buffer, 0n, 8n, flags);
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

/** Nothing, if the driver has left zeros or the last values there, as MoltenVK is reported to. */
function readTicks(timer: Timer, action: string): [bigint, bigint] | undefined {
  const { buffer, byteOffset } = timer.mapping.view(action);
  const view = new DataView(buffer, byteOffset, 16);
  const end = view.getBigUint64(8, true);
  if (end === 0n || end === timer.lastEnd) return undefined;
  return [view.getBigUint64(0, true), timer.lastEnd = end];
}

import { Lifetime } from "../core/lifetime.ts";
import type { Pool } from "../core/pool.ts";
import type { QueueFamily } from "../driver/info.ts";
import type { RawQueue, Timeline } from "../driver/timeline.ts";
import type { QueuePriority } from "../extensions/global_priority.ts";
import { PerfHints } from "../extensions/perf_hints.ts";
import type { DeviceState, Member } from "./device_state.ts";
import { type Timer, timerPool } from "./timers.ts";

/** A queue as `vkCreateDevice` left it. */
export interface CreatedQueue extends RawQueue {
  readonly priority: QueuePriority;
  readonly localPriority: number;
}

/** What a queue shares with its pacers. */
export interface QueueState extends Member {
  readonly timeline: Timeline;
  readonly family: QueueFamily;
  readonly hints: PerfHints | undefined;
  readonly timers: Pool<Timer> | undefined;
}

export function createQueueState(device: DeviceState, timeline: Timeline): QueueState {
  return {
    device,
    lifetime: new Lifetime("queue", device.driver.lifetime),
    timeline,
    family: timeline.family,
    hints: PerfHints.of(device.driver, timeline),
    timers: timerPool(device, timeline),
  };
}

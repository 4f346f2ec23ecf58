import { Lifetime } from "../core/lifetime.ts";
import type { Pool } from "../core/pool.ts";
import type { QueueFamily } from "../driver/info.ts";
import type { Timeline } from "../driver/timeline.ts";
import { PerfHints } from "../extensions/perf_hints.ts";
import { type Timer, timerPool } from "../pacer/in_flight.ts";
import type { DeviceContext, Member } from "./device_state.ts";

/** What a queue shares with its pacers. */
export interface QueueState extends Member {
  readonly timeline: Timeline;
  readonly family: QueueFamily;
  readonly hints: PerfHints | undefined;
  readonly timers: Pool<Timer> | undefined;
}

export function createQueueState(context: DeviceContext, timeline: Timeline): QueueState {
  return {
    context,
    lifetime: new Lifetime("queue", context.driver.lifetime),
    timeline,
    family: timeline.family,
    hints: PerfHints.of(context.driver, timeline),
    timers: timerPool(context, timeline),
  };
}

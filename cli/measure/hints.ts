import type { PerfHint } from "../../mod.ts";
import { median } from "../../workload/median.ts";
import type { Rig } from "./rig.ts";
import { interleave, judge, type Plan, spin } from "./trials.ts";

/** The baseline comes first. */
export const HINTS: readonly PerfHint[] = ["default", "min", { scale: 50 }, "max"];
/** Milliseconds of GPU time in the job, under the default hint. */
export const JOB = 3;

/**
 * The GPU time of one fixed job under each hint. No other device may be open, as the highest hint among all queues holds
 * for the whole GPU.
 */
export function measureHints(rig: Rig, plan: Plan) {
  const steps = JOB * plan.stepsPerMillisecond;
  const timedBy = timestampsAgree(rig, steps) ? "gpu" : "host";
  const timeJob = () => {
    // A GPU that never rests is soon given its top clock anyway, which would leave a hint nothing to raise.
    spin(JOB);
    return timedBy === "gpu" ? rig.gpuTime(steps) : rig.latency(steps);
  };
  const times = interleave(HINTS.map((hint) => () => {
    using _hold = rig.queue.holdPerfHint(hint);
    return plan.timetable.trial(timeJob);
  }));
  return { timedBy, results: judge(times).map(({ time, change }, at) => ({ hint: HINTS[at], gpuTime: time, change })) };
}

/** Whether the timestamps account for a fair share of the time that the host waits for the job. */
function timestampsAgree(rig: Rig, steps: number): boolean {
  if (rig.queue.family.timestampBits === 0) return false;
  return median(Array.from({ length: 9 }, () => rig.gpuTime(steps))) > rig.leastLatency(steps) / 3;
}

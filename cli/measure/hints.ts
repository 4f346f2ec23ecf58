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
export async function measureHints(rig: Rig, plan: Plan) {
  const steps = JOB * plan.stepsPerMillisecond;
  const timedBy = await timestampsAgree(rig, steps) ? "gpu" : "host";
  const timeJob = async () => {
    // A GPU that never rests is soon given its top clock anyway, which would leave a hint nothing to raise.
    spin(JOB);
    return (timedBy === "gpu" ? await rig.gpuTime(steps) : undefined) ?? rig.latency(steps);
  };
  const times = await interleave(HINTS.map((hint) => async () => {
    using _hold = rig.queue.holdPerfHint(hint);
    return await plan.timetable.trial(timeJob);
  }));
  return { timedBy, results: judge(times).map(({ time, change }, at) => ({ hint: HINTS[at], gpuTime: time, change })) };
}

/** Whether the timestamps account for a fair share of the time that the host waits for the job. */
async function timestampsAgree(rig: Rig, steps: number): Promise<boolean> {
  const times = [];
  while (times.length < 9) times.push(await rig.gpuTime(steps) ?? 0);
  return median(times) > rig.leastLatency(steps) / 3;
}

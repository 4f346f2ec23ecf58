import { ClockGovernor } from "../pacing/governor.ts";
import { clockRange, type PerfHint } from "../pacing/perf_hint.ts";
import { drifting, jittery, repeating, seeded, spiking, steady, type Work } from "./loads.ts";

const STEPS = [220, 300, 380, 470, 560, 660, 770, 900];
const TOP = STEPS[STEPS.length - 1];
const INTERVAL = 1000 / 60;
/** Frames between the platform's decisions. */
const SAMPLE = 6;
/** Frames between a frame's start and its result. */
const LAG = 3;

/** GPU time per frame at the top clock, for a 60 fps cap. */
export const GPU_LOADS = {
  "Light, 3 ms": jittery(steady(3), 0.03),
  "Steady, 8 ms": jittery(steady(8), 0.03),
  "Heavy, 14 ms": jittery(steady(14), 0.03),
  "Noisy, 7 ms ± 15%": jittery(steady(7), 0.15),
  "Every 4th frame heavy, 4 and 9 ms": jittery(repeating([4, 4, 4, 9]), 0.03),
  "Bursts, 4 and 10 ms for 20 frames each": jittery(repeating([4, 10], 20), 0.03),
  "Scenes, 4 and 12 ms for 10 s each": jittery(repeating([4, 12], 600), 0.03),
  "Drifting, 4 to 11 ms": jittery(drifting(4, 11), 0.03),
  "Rare spikes, 5 ms and up to 6 more": spiking(jittery(steady(5), 0.03), 0.005, 6),
} satisfies Record<string, Work>;

/**
 * Runs a capped loop on a GPU whose platform steps its clock down while utilisation is under 70% and up while it is
 * over 90%, within what the hint allows. `missed` is a share of the frames, and `meanClock` of the top clock.
 */
export function simulateClocks(
  work: Work,
  policy: PerfHint | "auto",
  frames = 7200,
): { missed: number; meanClock: number; changes: number } {
  const random = seeded(1);
  const governor = new ClockGovernor();
  const gpuTimes: number[] = [];
  let hint = policy === "auto" ? "default" : policy;
  let clock = TOP;
  let clockSum = 0;
  let changes = 0;
  for (let frame = 0; frame < frames; frame++) {
    if (frame > 0 && frame % SAMPLE === 0) {
      const utilisation = gpuTimes.slice(-SAMPLE).reduce((a, b) => a + b) / (SAMPLE * INTERVAL);
      clock = STEPS[STEPS.indexOf(clock) + Number(utilisation > 0.9) - Number(utilisation < 0.7)] ?? clock;
    }
    const change = policy === "auto" && frame >= LAG && governor.update(gpuTimes[frame - LAG], INTERVAL);
    if (change) {
      hint = change;
      changes++;
    }
    const { min, max } = clockRange([hint], STEPS);
    clock = Math.min(Math.max(clock, min), max);
    clockSum += clock;
    gpuTimes.push(work(frame, random) * TOP / clock);
  }
  const missed = gpuTimes.filter((time) => time > INTERVAL).length / frames;
  return { missed, meanClock: clockSum / frames / TOP, changes };
}

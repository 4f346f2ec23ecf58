// Loops in which something changes. Each function runs one, and gives the figures that it is judged by.
import type { DisplaySource } from "../pacing/display/sightings.ts";
import { jittery, steady, uniform, type Work } from "./loads.ts";
import { adapting, type Screen, type Show, vsync } from "./screen.ts";
import { fps, offBeat, type Scenario, simulate, toScreen, type TrueFrame, unpaced } from "./simulator.ts";

const REFRESH = 1000 / 60;
const LIGHT = { cpu: jittery(steady(1), 0.05), gpu: steady(0.2) };

/** Four images, as Mesa has on Wayland. The sources that give true times also report the period. */
function screenOf(show: Show, source: DisplaySource, hz = 60): Screen {
  return { show, source, images: 4, reports: source === "present-timing" ? () => 1000 / hz : undefined };
}

/** How many refreshes at 60 Hz got no new frame. */
function lost(frames: readonly TrueFrame[]): number {
  return Math.round((frames.at(-1)!.shown - frames[0].shown) / REFRESH) - (frames.length - 1);
}

/**
 * A break of about `length` ms after each `burst` of frames, `from` some frame on. A resize is `announced`. A break
 * `inside` a frame is that frame's own latency, which is left out.
 */
export function breaks(
  source: DisplaySource,
  { show = vsync(60), burst = 4, length = 300, announced = false, inside = false, from = 300 } = {},
): { steady: number; worst: number; invented: number } {
  const resumes = (frame: number) => frame >= from && frame % burst === 0;
  const rest: Work = (frame, random) => resumes(frame) ? length * (1 + random() / 10) : 0;
  const scenario = { ...LIGHT, screen: screenOf(show, source) };
  const { frames, reported } = simulate({
    ...scenario,
    frames: 300 + 20 * burst,
    pause: inside ? undefined : rest,
    cpu: (frame, random) => LIGHT.cpu(frame, random) + (inside ? rest(frame, random) : 0),
    configure: (_, frame, display) => announced && resumes(frame) && display!.interrupt(),
  });
  return {
    steady: toScreen(simulate({ ...scenario, frames: 300 }).frames.slice(200)),
    worst: toScreen(frames.slice(Math.max(from, 40)).filter(({ index }) => !inside || !resumes(index)), 1),
    // Within a burst, a frame may really miss, as when the latch is checked.
    invented:
      reported.filter(({ index, missedRefreshes }) =>
        missedRefreshes && (resumes(index) || frames[index].shown - frames[index - 1].shown < REFRESH + 1)
      ).length,
  };
}

/** For the worst of 12 starts under a cap that divides the rate, the share of frames after 2 s that break the beat. */
export function dividingCap(source: DisplaySource, hz: number, maxFps: number, show = vsync): number {
  return Math.max(...Array.from({ length: 12 }, (_, start) => {
    const frames = simulate({
      cpu: uniform(1, 4),
      gpu: steady(0.2),
      screen: screenOf(show(hz, 3), source, hz),
      frames: 8 * maxFps,
      seed: start + 1,
      pause: (frame) => frame === 0 ? start / 12 * 1000 / hz : 0,
      configure: (schedule) => schedule.maxFps = maxFps,
    }).frames.slice(2 * maxFps);
    return offBeat(frames, 1000 / maxFps, 500 / hz);
  }));
}

/** The `deltaTime` of the first frames after a cap goes from 5 to 60. */
export function raisedCap(source: DisplaySource | undefined): number[] {
  return simulate({
    ...LIGHT,
    screen: source && screenOf(vsync(60), source),
    frames: 80,
    configure: (schedule, frame) => schedule.maxFps = frame < 40 ? 5 : 60,
  }).frames.slice(40).map((frame) => frame.deltaTime);
}

/** Display latency before a compositor's slow frame and from 10 s after it has recovered, and the share shown. */
export function slowCompositor(source: DisplaySource, slow = 10): { before: number; after: number; shown: number } {
  const show = adapting(60, 2.2, { at: 6000, slow });
  const { frames } = simulate({ ...LIGHT, screen: screenOf(show, source), frames: 1500 });
  return {
    before: toScreen(frames.slice(200, 280)),
    after: toScreen(frames.slice(1140, 1200)),
    shown: fps(frames.slice(280)) / 60,
  };
}

/** With a spike of 30 ms in each 120 frames: display latency after three and much later, and refreshes lost between. */
export function spikes(source: DisplaySource, latencyBias: number): { early: number; late: number; lost: number } {
  const frames = simulate({
    ...LIGHT,
    cpu: (frame, random) => frame % 120 === 119 ? 30 : LIGHT.cpu(frame, random),
    screen: screenOf(vsync(60), source),
    frames: 2400,
    configure: (schedule) => schedule.latencyBias = latencyBias,
  }).frames.slice(400);
  return { early: toScreen(frames.slice(0, 120)), late: toScreen(frames.slice(-120)), lost: lost(frames) };
}

/** With a GPU time of 14 ms ± 30%: display latency, and the frame rate as a share of the unpaced one. */
export function unevenGpu(source: DisplaySource, seed = 1): { p50: number; p99: number; throughput: number } {
  const scenario: Scenario = { ...LIGHT, gpu: uniform(9.8, 18.2), screen: screenOf(vsync(60), source), seed };
  const [paced, baseline] = [scenario, unpaced(scenario)].map((run) => simulate(run).frames.slice(120));
  return { p50: toScreen(paced), p99: toScreen(paced, 0.99), throughput: fps(paced) / fps(baseline) };
}

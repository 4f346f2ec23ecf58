import { Display } from "../pacing/display/display.ts";
import type { FrameTiming } from "../pacing/frame_timing.ts";
import { quantile } from "../pacing/median.ts";
import { Schedule } from "../pacing/schedule.ts";
import { seeded, type Work } from "./loads.ts";
import { type Screen, SimulatedSwapchain } from "./screen.ts";

/** A GPU's timestamp counter. */
export interface Counter {
  period: number;
  validBits: number;
  /** What the counter has reached, in milliseconds, at a host time. */
  read?: (time: number) => number;
}

/** A render loop and the machine under it. */
export interface Scenario {
  cpu: Work;
  gpu: Work;
  frames?: number;
  /** The shares of a frame's CPU and GPU time that go into each of its submissions. */
  parts?: (frame: number) => { cpu: number; gpu: number }[];
  /** Time that passes before the loop comes to wait for a frame. */
  pause?: Work;
  /** Extra time that a sleep takes. */
  oversleep?: Work;
  /** Runs before each frame's wait. */
  configure?: (schedule: Schedule, frame: number, display: Display | undefined) => void;
  counter?: Counter | null;
  /**
   * Who draws. By default a renderer that reports each submission and has a fence for it. A `"silent"` one reports
   * nothing, and a `"serial"` one does not return from its present until it has drawn, like a software driver.
   */
  renderer?: "silent" | "serial";
  screen?: Screen;
  variableRefresh?: boolean;
  framesInFlight?: number;
  seed?: number;
}

/** What really happened to a frame. */
export interface TrueFrame extends FrameTiming {
  /** When it was shown, or `NaN` if it was dropped. Offscreen, when the GPU finished it. */
  shown: number;
  displayTime: number;
  deltaTime: number;
}

/** The outcome of a scenario. */
export interface Outcome {
  frames: TrueFrame[];
  /** The same frames as the schedule saw them. */
  reported: FrameTiming[];
  schedule: Schedule;
  display: Display | undefined;
}

/** Runs the loop that the pacer runs, on a simulated clock, GPU and screen. */
export function simulate(scenario: Scenario): Outcome {
  const { frames: count = 1000, framesInFlight = 3, seed = 1, screen, renderer } = scenario;
  const { counter = { period: 1, validBits: 64 }, parts = () => [{ cpu: 1, gpu: 1 }] } = scenario;
  // Apart, so that the work is the same however it is paced.
  const workRandom = seeded(seed);
  const random = seeded(-seed);
  const frames: TrueFrame[] = [];
  const reported: FrameTiming[] = [];
  const onFrame = (frame: FrameTiming) => reported.push(frame);
  const display = screen && new Display({
    mode: screen.mode ?? "fifo",
    source: screen.source,
    variable: scenario.variableRefresh ?? false,
    onShown: (index, displayed, missedRefreshes) =>
      reported[index] = { ...reported[index], displayed, missedRefreshes },
  });
  const schedule = new Schedule({ framesInFlight, timestamps: counter ?? undefined, display, onFrame });
  const running: { start: number; end: number }[] = [];
  let now = 1000;
  let gpuFree = 0;

  const wakeUp = () => 0.05 + 0.25 * random() ** 2 + (random() < 0.002 ? 3 * random() : 0);

  const swapchain = screen && new SimulatedSwapchain(screen, display!, () => wakeUp() + (screen.lag?.(0, random) ?? 0));

  function ticks(time: number): bigint | undefined {
    if (!counter) return undefined;
    const ms = counter.read?.(time) ?? time + 987_654.321;
    return BigInt.asUintN(counter.validBits, BigInt(Math.floor(ms * 1e6 / counter.period)));
  }

  function complete(waited: boolean): void {
    const { start, end } = running.shift()!;
    schedule.complete(now, waited, ticks(start), ticks(end));
  }

  function poll(): void {
    while (running.length > 0 && running[0].end <= now) complete(false);
    swapchain?.collect(now);
  }

  function waitUntil(time: number, index: number): void {
    const watching = !schedule.waitsForGpu;
    const seen = watching && schedule.followDisplay ? swapchain?.watch(now, time) : undefined;
    if (seen !== undefined) {
      now = seen;
    } else if (running.length > 0 && running[0].end <= time) {
      now = running[0].end + wakeUp();
      complete(true);
    } else if (time === Infinity) {
      throw new Error("The schedule waits for a fence, but nothing is running");
    } else {
      now = time + 0.02 * random() + (scenario.oversleep?.(index, random) ?? 0);
    }
  }

  function render(index: number, waitStart: number): TrueFrame {
    const input = now;
    const cpu = scenario.cpu(index, workRandom);
    const gpu = scenario.gpu(index, workRandom);
    const starts = [];
    let gpuTime = 0;
    schedule.begin(now, waitStart);
    const { time: displayTime, step: deltaTime } = schedule.animation;
    let submit = now;
    for (const part of parts(index)) {
      now += cpu * part.cpu;
      poll();
      submit = now;
      now = swapchain?.call("submit", now) ?? now;
      const start = Math.max(gpuFree + 0.01, now + 0.02 + 0.08 * random());
      gpuFree = start + gpu * part.gpu;
      gpuTime += gpu * part.gpu;
      starts.push(start);
      if (renderer === "silent") continue;
      schedule.submit(submit, now);
      running.push({ start, end: gpuFree });
    }
    const end = now += starts.length > 0 ? 0.02 : cpu;
    const gpuEnd = starts.length > 0 ? gpuFree : end;
    const gpuStart = starts[0] ?? end;
    const frame = {
      index,
      waitStart,
      input,
      submit,
      end,
      gpuStart,
      gpuEnd,
      gpuTime,
      shown: gpuEnd,
      displayTime,
      deltaTime,
    };
    if (renderer === "serial") now = gpuEnd;
    if (swapchain) swapchain.present(frame, Math.max(gpuEnd, now = swapchain.call("present", now)));
    schedule.end(end, swapchain && now);
    return frame;
  }

  for (let index = 0; index < count; index++) {
    scenario.configure?.(schedule, index, display);
    const waitStart = now += scenario.pause?.(index, random) ?? 0;
    now = swapchain?.acquire(now) ?? now;
    for (;;) {
      poll();
      const start = schedule.nextStart(now);
      if (start <= now) break;
      waitUntil(start, index);
    }
    frames.push(render(index, waitStart));
  }
  while (running.length > 0) waitUntil(Infinity, count);
  return { frames, reported, schedule, display };
}

/** The same scenario with prediction off. */
export function unpaced(scenario: Scenario): Scenario {
  return { ...scenario, configure: (schedule) => schedule.predict = schedule.followDisplay = false };
}

/** The display latency that `share` of the frames that were shown stay below. */
export function toScreen(frames: readonly TrueFrame[], share = 0.5): number {
  return quantile(frames.map(({ shown, input }) => shown - input).filter(Number.isFinite), share);
}

/** The share of frames that were not shown `interval` after the last, give or take `slack`. */
export function offBeat(frames: readonly TrueFrame[], interval: number, slack = 1): number {
  const off = frames.filter(({ shown }, i) => Math.abs(shown - frames[i - 1]?.shown - interval) > slack);
  return off.length / frames.length;
}

/** The times between consecutive frames' input reads. */
export function intervals(frames: FrameTiming[]): number[] {
  return frames.slice(1).map((frame, i) => frame.input - frames[i].input);
}

/** The mean frame rate. */
export function fps(frames: FrameTiming[]): number {
  return 1000 * (frames.length - 1) / (frames[frames.length - 1].input - frames[0].input);
}

/** A frame's latency as a multiple of its floor. */
export function overFloor({ input, submit, gpuEnd, gpuTime }: FrameTiming): number {
  return (gpuEnd - input) / (submit - input + gpuTime);
}

/** Latency over the floor, and frame rate as a share of an unpaced loop's, after a warm-up. */
export function measure(scenario: Scenario): { p50: number; p99: number; throughput: number } {
  const [paced, baseline] = [scenario, unpaced(scenario)].map((run) => simulate(run).frames.slice(50));
  const latencies = paced.map(overFloor);
  return { p50: quantile(latencies, 0.5), p99: quantile(latencies, 0.99), throughput: fps(paced) / fps(baseline) };
}

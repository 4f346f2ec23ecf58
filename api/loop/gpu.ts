import type { BaseFrameTiming, FrameTiming } from "../../pacing/frame_timing.ts";
import type { TimestampFormat } from "../../pacing/gpu_clock.ts";
import type { Schedule } from "../../pacing/schedule.ts";
import type { Steps } from "../core/steps.ts";

/** Where a GPU reports each submission of the open frame, and later, in the same order, that it has finished. */
export type Ledger = Pick<Schedule, "submit" | "complete">;

/** What does a loop's work: one of our queues, a WebGPU device, or whatever a script tells of. */
export interface Gpu<Timing extends BaseFrameTiming = BaseFrameTiming> {
  /** The format of the ticks that it reports, if it has any. */
  readonly timestamps?: TimestampFormat;
  /** Whether it is heard from only while the event loop runs, which rules out `beginSync`. */
  readonly asynchronous?: boolean;
  /** Whether it tells of the end of its work too late to forecast by. Only `framesInFlight` then limits its queue. */
  readonly vague?: boolean;
  /** Whether a submission is unfinished. */
  readonly busy: boolean;
  /** Whether it is beyond use. Frames then end without a present, and {@linkcode check} throws. */
  readonly lost: boolean;
  /** Throws if it has failed. */
  check(action: string): void;
  /** A frame has opened, after a wait of so many milliseconds. */
  open?(ledger: Ledger, waited: number): void;
  /** That frame ended at `time`, and its present has been made. This is the last moment to report a submission. */
  close(ledger: Ledger, time: number): void;
  /** Reports what has finished, without waiting. */
  collect(ledger: Ledger, action: string): void;
  /**
   * Sleeps for this long, but at most a slice, and gives `true` as soon as it has reported the oldest submission done.
   * With `Infinity`, nothing else can let the next frame begin.
   */
  wait(ledger: Ledger, milliseconds: number, action: string): Steps<boolean>;
  /** A finished frame's times, without those that were assumed and not seen. */
  seen(frame: FrameTiming): Timing;
  /** The loop has been disposed, perhaps in the middle of a frame or a wait. */
  dispose?(): void;
}

/** A driver that can pace a loop itself, and set its clocks for it. Only our own queues have one. */
export interface DriverControls {
  /** Whether its anti-lag is enabled, and no other loop is using it. */
  readonly paces: boolean;
  /** Runs before a frame's wait. */
  prepare(maxFps: number, action: string): Steps<void>;
  /** Has the driver hold the frame back, under this cap or 0. */
  pace(maxFps: number): Steps<void>;
  /** Turns the driver's pacing off, if this loop had turned it on. */
  stopPacing(): void;
  /** Runs just before a frame's present. */
  presenting(): void;
  /** Takes in what a finished frame cost the GPU. */
  observe(gpuTime: number, maxFps: number): void;
  /** Gives back all that it holds. The next frame takes it again. */
  release(): void;
}

/** A frame without the times that only timestamps give, and without its end on the GPU unless that was `seen`. */
export function untimed(timing: FrameTiming, seen: boolean): BaseFrameTiming {
  const { gpuStart: _start, gpuTime: _time, gpuEnd, ...frame } = timing;
  return seen ? { ...frame, gpuEnd } : frame;
}

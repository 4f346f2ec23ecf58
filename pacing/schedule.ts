import { AnimationClock } from "./animation_clock.ts";
import { BLOCKED, type Display } from "./display/display.ts";
import { PERIODS } from "./display/grid.ts";
import type { Effort } from "./display/load.ts";
import type { Plan, Present } from "./display/sightings.ts";
import { DriverAudit } from "./driver_audit.ts";
import { FrameCap } from "./frame_cap.ts";
import type { FrameTiming } from "./frame_timing.ts";
import type { TimestampFormat } from "./gpu_clock.ts";
import { GpuQueue, type QueuedFrame } from "./gpu_queue.ts";

/** Options for {@link Schedule}. */
export interface ScheduleOptions {
  /** How many frames may be begun and not yet finished. */
  framesInFlight: number;
  /** The queue's timestamp format, if it has timestamps. */
  timestamps?: TimestampFormat;
  /** The display that frames are presented to, if any. */
  display?: Display;
  /** Called in order for each frame, once it has ended and its submissions are complete. */
  onFrame: (frame: FrameTiming) => void;
}

/** What held a frame back, and how it went to the display. */
interface Note {
  readonly index: number;
  readonly waitStart: number;
  readonly plan: Plan | undefined;
  /** How long after the plan's start it began, if it had been sleeping until then. */
  readonly overslept: number;
  /** How long it waited, if it was early for its plan. */
  readonly held: number;
  readonly heldForGpu: boolean;
  readonly driverWait: number;
  /** How long the loop was busy between the last frame and this one's wait. */
  readonly between: number;
  /** The longest of its calls into the driver. */
  call: Pick<Present, "from" | "until">;
  /** When its present returned, if it had one. */
  presented: number | undefined;
}

/**
 * Decides when each frame reads input: at the latest of the times that the cap, the GPU and the display each ask for.
 *
 * It reads no clock and never waits. All times are the caller's, in milliseconds.
 */
export class Schedule {
  /** Whether to pace by prediction. If not, only the cap and `framesInFlight` hold frames back; learning goes on. */
  predict = true;
  /** Whether to aim frames at the display's refreshes. A driver's anti-lag sees only the GPU, so it needs this. */
  followDisplay = true;
  /** From 0, which keeps the GPU busy, to 1, which gives the lowest latency. */
  latencyBias = 0.5;
  /** The frame cap, if any. A change applies to the very next frame. */
  maxFps: number | undefined;
  /** Whether the driver is holding that cap, so that no second limiter must fight it. */
  driverCaps = false;
  /** Whether it is the GPU that the last {@link nextStart} was waiting for. */
  waitsForGpu = false;
  readonly driverAudit: DriverAudit = new DriverAudit();
  /** When the open frame is expected on screen. */
  readonly animation: AnimationClock = new AnimationClock();

  readonly #framesInFlight: number;
  readonly #onFrame: (frame: FrameTiming) => void;
  readonly #gpu: GpuQueue<Note>;
  readonly #cap = new FrameCap();
  readonly #display: Display | undefined;
  #nextIndex = 0;
  /** The display's plan for the next frame, and when the frame's last sleep for it was to end. */
  #plan: Plan | undefined;
  #wake: number | undefined;
  #heldForGpu = false;
  /** When the loop got control back from the last frame. */
  #returned = Infinity;
  /** How much earlier frames start in a window, to keep the GPU from idling more than is allowed there. */
  #caution = 0;

  /** Starts with no estimates, so the first frames are not held back. */
  constructor(options: ScheduleOptions) {
    this.#framesInFlight = options.framesInFlight;
    this.#onFrame = options.onFrame;
    this.#display = options.display;
    this.#gpu = new GpuQueue(options.timestamps, (frame, end, freeBefore) => this.#finish(frame, end, freeBefore));
  }

  /** Whether frames are being aimed at refreshes, which takes over from a cap that the driver holds. */
  get aims(): boolean {
    return this.#plan !== undefined;
  }

  /** Has the display learn from what has been seen of it by `now`. */
  update(now: number): void {
    this.#display?.update(now, this.#capInterval);
  }

  /**
   * When to read input, given that every submission found finished by `now` has been completed. A time up to `now`
   * means go, and `Infinity` means not before the next {@link complete}. Ask again after each wait.
   */
  nextStart(now: number): number {
    this.update(now);
    const interval = this.#capInterval;
    const due = this.#cap.due(interval);
    this.#plan = this.followDisplay ? this.#display?.plan({ interval, due }, this.latencyBias) : undefined;
    const start = this.#plan?.start ?? (interval > 0 && !this.driverCaps ? due : now);
    const full = this.#gpu.length >= this.#framesInFlight;
    const forGpu = full ? Infinity : this.predict ? this.#gpu.nextStart(now, this.latencyBias, this.#caution) : now;
    this.waitsForGpu = forGpu > Math.max(start, now);
    if (this.waitsForGpu && !full) this.#heldForGpu = true;
    if (start > now) this.#wake = this.#plan && !this.waitsForGpu ? start : undefined;
    return Math.max(start, forGpu);
  }

  /** Opens a frame that reads input at `now`, after a wait since `waitStart` whose last `driverWait` was anti-lag's. */
  begin(now: number, waitStart: number, driverWait: number = 0): void {
    const between = Math.max(0, waitStart - this.#returned);
    const rested = this.#display?.resume(between);
    const plan = rested ? undefined : this.#plan;
    const [wake, heldForGpu] = [plan && this.#wake, this.#heldForGpu];
    this.#wake = undefined;
    this.#heldForGpu = false;
    this.#advanceCap(now, waitStart, plan);
    this.#forecastDisplay(now, wake ? plan : undefined);
    this.#gpu.begin(now, {
      index: this.#nextIndex++,
      waitStart,
      plan,
      held: wake ? now - waitStart : 0,
      heldForGpu,
      // Holding a cap is no waste.
      driverWait: this.driverCaps ? 0 : driverWait,
      overslept: Math.max(0, now - (wake ?? now)),
      between: rested ? 0 : between,
      call: { from: now, until: now },
      presented: undefined,
    });
  }

  /** Records a submission of the open frame, timed just before it was made and just after. */
  submit(from: number, until: number = from): void {
    const { submits, note } = this.#gpu.open;
    submits.push(from);
    noteCall(note, from, until);
  }

  /** Ends the open frame at `now`. If it was then presented, `presented` is when that call returned. */
  end(now: number, presented?: number): void {
    const { input, note } = this.#gpu.open;
    this.#returned = presented ?? now;
    if (presented !== undefined) {
      note.presented = presented;
      noteCall(note, now, presented);
      const { index, plan, held, call } = note;
      this.#display?.present({ index, input, end: now, plan, held, ...call });
    }
    this.#gpu.end(now);
  }

  /** Records that the oldest unfinished submission is done, as {@link GpuQueue.complete} does. */
  complete(seen: number, waited: boolean, startTicks?: bigint, endTicks?: bigint): void {
    this.#gpu.complete(seen, waited, startTicks, endTicks);
  }

  get #capInterval(): number {
    return Math.max(this.maxFps === undefined ? 0 : 1000 / this.maxFps, this.#display?.variableCap ?? 0);
  }

  /** A frame that the display has moved keeps its place on the cap's own grid, within limits. */
  #advanceCap(now: number, waitStart: number, plan: Plan | undefined): void {
    const interval = this.#capInterval;
    const moved = plan ? Math.min(Math.max(now - this.#cap.due(interval), -interval), 2 * interval) : 0;
    this.#cap.begin(now - moved, waitStart - moved, interval);
  }

  #forecastDisplay(now: number, plan: Plan | undefined): void {
    const display = this.#display;
    const refresh = display?.expect(now);
    const [period, shown] = refresh === undefined
      ? [undefined, Math.max(this.#gpu.expectedFinish(now), now + (display?.latency ?? 0))]
      : [display!.period, plan?.refresh ?? refresh];
    this.animation.advance(now, shown, { period, cap: this.#capInterval });
  }

  #finish(frame: QueuedFrame<Note>, end: number, freeBefore: number): void {
    const { note: { index, waitStart, presented }, input, submits, gpuStart, gpuEnd, gpuTime } = frame;
    if (this.#display && submits.length > 0) this.#guardRate(frame, freeBefore);
    if (presented !== undefined) this.#display?.finish(index, effortOf(frame, end, presented));
    this.#onFrame({ index, waitStart, input, submit: submits.at(-1) ?? end, end, gpuStart, gpuEnd, gpuTime });
  }

  /** A frame that is lost in a window is seen, so there neither pacer may leave the GPU idle for long. */
  #guardRate({ note, input, gpuStart, gpuEnd, gpuTime }: QueuedFrame<Note>, freeBefore: number): void {
    const { waitStart, heldForGpu, driverWait } = note;
    const idle = Math.max(gpuStart - freeBefore, 0);
    // That is 0.5% of its time at the default bias.
    const allowed = gpuTime * (0.002 + 0.2 * this.latencyBias ** 6);
    this.#caution = Math.max(0, this.#caution + ((heldForGpu ? Math.min(idle, gpuTime) : 0) - allowed) / 2);
    this.driverAudit.add({
      driverWait,
      otherWait: input - waitStart - driverWait,
      idle,
      interval: gpuEnd - freeBefore,
    });
  }
}

function effortOf(frame: QueuedFrame<Note>, end: number, presented: number): Effort {
  const { note: { overslept, between, call }, input, lead, gpuEnd, gpuTime, unsureTime, submits } = frame;
  const timed = frame.timed && submits.length > 0;
  const blocked = call.from < end && call.until - call.from > BLOCKED ? call.until - call.from : 0;
  const cpuTime = end - input - blocked;
  // A fence may be seen long after its signal. So without timestamps, the GPU's time counts as part of the latch.
  const ready = timed ? Math.max(end, gpuEnd) : end;
  return {
    ready,
    unseen: submits.length > 0 ? Math.max(gpuEnd - ready, 0) : PERIODS.max,
    work: overslept + Math.max(cpuTime, timed ? lead + gpuTime : 0),
    cpuTime: cpuTime + between,
    presentTime: presented - end,
    gpuTime: gpuTime - unsureTime,
  };
}

function noteCall(note: Note, from: number, until: number): void {
  if (until - from >= note.call.until - note.call.from) note.call = { from, until };
}

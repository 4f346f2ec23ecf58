import { Display } from "./display.ts";
import { Forecast } from "./forecast.ts";
import { FrameCap } from "./frame_cap.ts";
import type { FrameTiming } from "./frame_timing.ts";
import { GpuClock, type TimestampFormat } from "./gpu_clock.ts";
import { SlidingWindow } from "./sliding_window.ts";

/** Options for {@link Schedule}. */
export interface ScheduleOptions {
  /** How many frames may be begun and not yet finished. */
  framesInFlight: number;
  /** The queue's timestamp format, if it has timestamps. */
  timestamps?: TimestampFormat;
  /** Called in order for each frame, once it has ended and its submissions are complete. */
  onFrame: (frame: FrameTiming) => void;
}

/** A frame that has begun and has not been reported. */
interface Frame {
  readonly index: number;
  readonly waitStart: number;
  readonly input: number;
  /** The lead that was forecast for it. */
  readonly expectedLead: number;
  /** When the GPU was expected to run out of earlier work. */
  readonly expectedFree: number;
  readonly submits: number[];
  completed: number;
  end: number | undefined;
  /** How long after input the GPU could start on it and not run dry: with one submission, the CPU time. */
  lead: number;
  gpuStart: number;
  gpuEnd: number;
  gpuTime: number;
  /** The part of `gpuTime` that is only an upper bound. */
  unsureTime: number;
}

/**
 * The share taken off a GPU time that is only an upper bound before it is learnt. Otherwise a forecast that is too
 * long would have the loop look at each fence too late to find that out.
 */
const DISCOUNT = 0.1;

/**
 * Decides when each frame reads input: as late as it can and still reach the GPU just as that frees up.
 *
 * It reads no clock and never waits. All times are the caller's, in milliseconds.
 */
export class Schedule {
  /** Whether to pace by prediction. If not, only the cap and `framesInFlight` hold frames back; learning goes on. */
  predict = true;
  /** Whether to keep a FIFO present queue short. A driver's anti-lag watches only the GPU's queue, so it needs this. */
  followDisplay = true;
  /** From 0, which keeps the GPU busy, to 1, which gives the lowest latency. */
  latencyBias = 0.5;
  /** The frame cap, if any. A change applies to the very next frame. */
  maxFps: number | undefined;

  readonly #framesInFlight: number;
  readonly #onFrame: (frame: FrameTiming) => void;
  readonly #clock: GpuClock | undefined;
  readonly #cap = new FrameCap();
  readonly #display = new Display();
  readonly #leads = new Forecast();
  readonly #gpuTimes = new Forecast();
  /** How much longer than forecast recent frames had to queue for the GPU; negative where it would have idled. */
  readonly #errors = new SlidingWindow(128);
  /** Oldest first. */
  readonly #frames: Frame[] = [];
  #nextIndex = 0;
  /** When the last complete submission ended. */
  #gpuEnd = -Infinity;
  /** When the GPU is taken to have finished the last reported frame, and how much later than forecast. */
  #gpuFree = 0;
  #overrun = 0;

  /** Starts with no estimates, so the first frames are not held back. */
  constructor(options: ScheduleOptions) {
    this.#framesInFlight = options.framesInFlight;
    this.#onFrame = options.onFrame;
    this.#clock = options.timestamps && new GpuClock(options.timestamps);
  }

  /** How many presents may still be waiting for the screen when input is read. `Infinity` lets the queue fill. */
  get presentDepth(): number {
    return this.#pacesDisplay ? this.#display.depth : Infinity;
  }

  /** The display's refresh interval, once learnt. */
  get refreshInterval(): number | undefined {
    return this.#display.refreshInterval;
  }

  /**
   * When to read input, given that every submission found finished by `now` has been completed. A time up to `now`
   * means go, and `Infinity` means not before the next {@link complete}. Ask again after each wait.
   */
  nextStart(now: number): number {
    if (this.#frames.length >= this.#framesInFlight) return Infinity;
    let start = this.maxFps === undefined ? now : this.#cap.due(this.#capInterval);
    // Aiming at a vblank takes GPU times, which fences seen only after each vblank do not give.
    if (this.#pacesDisplay && this.#clock) start = Math.max(start, this.#display.start);
    return this.predict ? Math.max(start, this.#startForGpu(now)) : start;
  }

  /** Opens a frame that reads input at `now`, having waited since `waitStart`. */
  begin(now: number, waitStart: number): void {
    this.#cap.begin(now, waitStart, this.#capInterval);
    this.#frames.push({
      index: this.#nextIndex++,
      waitStart,
      input: now,
      expectedLead: this.#expectedLead(),
      // Errors are measured on an idle GPU too, or a margin that always lets it drain could never be corrected.
      expectedFree: this.#frames.length > 0 ? this.#expectedFree(now) : this.#gpuFree - this.#overrun,
      submits: [],
      completed: 0,
      end: undefined,
      lead: 0,
      gpuStart: 0,
      gpuEnd: 0,
      gpuTime: 0,
      unsureTime: 0,
    });
  }

  /** Records a submission of the open frame, timed just before it is made. */
  submit(now: number): void {
    this.#frames[this.#frames.length - 1].submits.push(now);
  }

  /** Ends the open frame. */
  end(now: number): void {
    this.#frames[this.#frames.length - 1].end = now;
    this.#report();
  }

  /**
   * Records that the oldest unfinished submission is done.
   *
   * @param seen When its fence was found signalled.
   * @param waited Whether the caller was blocked on that fence, so that `seen` is more than an upper bound.
   * @param startTicks The raw timestamp before its commands, if any.
   * @param endTicks The raw timestamp after them.
   */
  complete(seen: number, waited: boolean, startTicks?: bigint, endTicks?: bigint): void {
    const frame = this.#frames[0];
    const submit = frame.submits[frame.completed];
    const measured = startTicks === undefined || endTicks === undefined
      ? undefined
      : this.#clock?.place({ submit, seen, waited, startTicks, endTicks });
    // Submissions can overlap on the GPU; the shared time counts once, for the earlier.
    const start = Math.max(measured?.start ?? submit, this.#gpuEnd);
    const end = Math.max(measured?.end ?? seen, start);

    if (frame.completed++ === 0) frame.gpuStart = start;
    frame.lead = Math.max(frame.lead, submit - frame.input - frame.gpuTime);
    frame.gpuEnd = this.#gpuEnd = end;
    frame.gpuTime += end - start;
    if (!measured && !waited) frame.unsureTime += end - start;
    this.#report();
  }

  /** Records, once a frame, that the wait for a FIFO display is over, and whether it `blocked` until a vblank. */
  displayReady(now: number, blocked: boolean): void {
    // Compositors latch early, so the default is to finish half a refresh before the vblank.
    this.#display.ready(now, blocked, 0.9 - 0.8 * this.latencyBias);
  }

  /** Forgets the display, after the swapchain was recreated or hidden. */
  resetDisplay(): void {
    this.#display.reset();
  }

  get #capInterval(): number {
    return this.maxFps === undefined ? 0 : 1000 / this.maxFps;
  }

  /** A cap clearly below the refresh rate keeps the present queue empty, and two limiters would fight. */
  get #pacesDisplay(): boolean {
    return this.followDisplay && this.#capInterval < (this.refreshInterval ?? 0) * 1.01;
  }

  #startForGpu(now: number): number {
    if (this.#frames.length === 0) return now;
    // The share of frames allowed to find the GPU idle: 2%, a quarter and 92% at biases of 0, 0.5 and 1.
    const risk = 0.02 + 0.9 * this.latencyBias ** 2;
    const start = this.#expectedFree(now) - this.#expectedLead() + this.#errors.quantile(risk);
    // Once the running frame is overdue, this moment recedes as fast as the clock advances.
    return start > now && this.#expectedEnd(this.#frames[0], this.#gpuEnd, 0) <= now ? Infinity : start;
  }

  /** The forecast lead of the next frame to begin. */
  #expectedLead(): number {
    let ahead = 0;
    for (const frame of this.#frames) if (frame.submits.length > 0) ahead++;
    return this.#leads.predict(ahead);
  }

  /** When the GPU should run out of the work submitted so far, none of which had finished at `now`. */
  #expectedFree(now: number): number {
    let free = this.#gpuEnd;
    let ahead = 0;
    for (const frame of this.#frames) {
      if (frame.submits.length > 0) free = Math.max(this.#expectedEnd(frame, free, ahead++), now);
    }
    return free;
  }

  #expectedEnd({ input, expectedLead, submits, gpuTime }: Frame, free: number, ahead: number): number {
    const ready = Math.min(Math.max(input + expectedLead, submits[0]), submits[submits.length - 1]);
    return Math.max(free, ready + gpuTime) + Math.max(this.#gpuTimes.predict(ahead) - gpuTime, 0);
  }

  /** Reports the finished frames, which leaves one that is open or on the GPU at the front. */
  #report(): void {
    while (this.#frames.length > 0) {
      const frame = this.#frames[0];
      const { index, waitStart, input, end, submits, gpuTime } = frame;
      if (end === undefined || frame.completed < submits.length) return;
      this.#frames.shift();
      if (submits.length > 0) this.#learn(frame, end);
      else frame.gpuStart = frame.gpuEnd = end;
      const submit = submits.at(-1) ?? end;
      this.#onFrame({ index, waitStart, input, submit, end, gpuStart: frame.gpuStart, gpuEnd: frame.gpuEnd, gpuTime });
    }
  }

  #learn({ input, lead, expectedLead, expectedFree, gpuEnd, gpuTime, unsureTime }: Frame, end: number): void {
    const discount = unsureTime * DISCOUNT;
    this.#errors.add((this.#gpuFree - expectedFree) - (lead - expectedLead));
    this.#gpuFree = gpuEnd - discount;
    this.#overrun = gpuTime - discount - this.#gpuTimes.predict(0);
    this.#leads.add(lead);
    this.#gpuTimes.add(gpuTime - discount);
    // A fence first looked at after a vblank says nothing of the GPU, unless the frame outlasted that wait.
    const outlasted = this.#frames.length > 0;
    this.#display.addFrame(end - input, outlasted ? gpuTime : gpuTime - unsureTime);
  }
}

import { AnimationClock } from "./animation_clock.ts";
import { BLOCKED, type Call, type Display, type Plan } from "./display/display.ts";
import { DriverAudit } from "./driver_audit.ts";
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
  /** The display that frames are presented to, if any. */
  display?: Display;
  /** Called in order for each frame, once it has ended and its submissions are complete. */
  onFrame: (frame: FrameTiming) => void;
}

/** A frame that has begun and has not been reported. */
interface Frame {
  readonly index: number;
  readonly waitStart: number;
  readonly input: number;
  /** The display's plan for it, if that held it back. */
  readonly plan: Plan | undefined;
  /** The refresh that it was meant for, even if it began too late to be held. */
  readonly refresh: number | undefined;
  readonly heldForGpu: boolean;
  readonly driverWait: number;
  /** How long the loop was busy between the last frame and this one's wait. */
  readonly between: number;
  /** The longest of its calls into the driver. */
  call: Call;
  /** When its present returned, if it had one. */
  presented: number | undefined;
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
  /** Whether all its submissions had timestamps. */
  timed: boolean;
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
  /** Whether to aim frames at the display's refreshes. A driver's anti-lag watches only the GPU's queue, so it needs this. */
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
  readonly #clock: GpuClock | undefined;
  readonly #cap = new FrameCap();
  readonly #display: Display | undefined;
  readonly #leads = new Forecast();
  readonly #gpuTimes = new Forecast();
  /** How much longer than forecast recent frames had to queue for the GPU; negative where it would have idled. */
  readonly #errors = new SlidingWindow(128);
  /** Oldest first. */
  readonly #frames: Frame[] = [];
  #nextIndex = 0;
  /** The display's plan for the next frame, and whether that frame has had to wait for it. */
  #plan: Plan | undefined;
  #held = false;
  #heldForGpu = false;
  /** When the loop got control back from the last frame. */
  #returned = Infinity;
  /** When the last complete submission ended. */
  #gpuEnd = -Infinity;
  /** When the GPU is taken to have finished the last reported frame, and how much later than forecast. */
  #gpuFree = 0;
  #overrun = 0;
  /** How much earlier frames start in a window, to keep the GPU from idling more than is allowed there. */
  #caution = 0;

  /** Starts with no estimates, so the first frames are not held back. */
  constructor(options: ScheduleOptions) {
    this.#framesInFlight = options.framesInFlight;
    this.#onFrame = options.onFrame;
    this.#display = options.display;
    this.#clock = options.timestamps && new GpuClock(options.timestamps);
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
    const full = this.#frames.length >= this.#framesInFlight;
    const forGpu = full ? Infinity : this.predict ? this.#startForGpu(now) : now;
    this.waitsForGpu = forGpu > Math.max(start, now);
    if (this.waitsForGpu && !full) this.#heldForGpu = true;
    if (start > now) this.#held = this.#plan !== undefined && !this.waitsForGpu;
    return Math.max(start, forGpu);
  }

  /** Opens a frame that reads input at `now`, having waited since `waitStart`, the last `driverWait` of it in anti-lag. */
  begin(now: number, waitStart: number, driverWait: number = 0): void {
    const plan = this.#held ? this.#plan : undefined;
    const heldForGpu = this.#heldForGpu;
    this.#held = this.#heldForGpu = false;
    this.#advanceCap(now, waitStart);
    this.#forecastDisplay(now, plan);
    this.#frames.push({
      index: this.#nextIndex++,
      waitStart,
      input: now,
      plan,
      heldForGpu,
      // Holding a cap is no waste.
      driverWait: this.driverCaps ? 0 : driverWait,
      refresh: this.#plan?.refresh,
      between: Math.max(0, waitStart - this.#returned),
      call: { from: now, until: now },
      presented: undefined,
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
      timed: true,
    });
  }

  /** Records a submission of the open frame, timed just before it was made and just after. */
  submit(from: number, until: number = from): void {
    const frame = this.#frames[this.#frames.length - 1];
    frame.submits.push(from);
    noteCall(frame, from, until);
  }

  /** Ends the open frame at `now`. If it was then presented, `presented` is when that call returned. */
  end(now: number, presented?: number): void {
    const frame = this.#frames[this.#frames.length - 1];
    frame.end = now;
    this.#returned = presented ?? now;
    if (presented !== undefined) {
      frame.presented = presented;
      noteCall(frame, now, presented);
      const { index, input, plan, refresh, call } = frame;
      this.#display?.present({ index, input, refresh, purpose: plan?.purpose }, call);
      if (this.followDisplay) this.#cap.shift(this.#display?.sidestep ?? 0);
    }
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
    if (!measured) frame.timed = false;
    if (!measured && !waited) frame.unsureTime += end - start;
    this.#report();
  }

  get #capInterval(): number {
    return Math.max(this.maxFps === undefined ? 0 : 1000 / this.maxFps, this.#display?.variableCap ?? 0);
  }

  /** A frame that the display has moved keeps its place on the cap's own grid, within limits. */
  #advanceCap(now: number, waitStart: number): void {
    const interval = this.#capInterval;
    const moved = this.#plan ? Math.min(Math.max(now - this.#cap.due(interval), -interval), 2 * interval) : 0;
    this.#cap.begin(now - moved, waitStart - moved, interval);
  }

  #forecastDisplay(now: number, plan: Plan | undefined): void {
    const display = this.#display;
    const grid = display?.gridFor(this.#capInterval);
    const finish = Math.max(now + this.#expectedLead(), this.#expectedFree(now)) + this.#gpuTimes.predict(0);
    const shown = grid ? plan?.refresh ?? display!.expect(grid, now) : Math.max(finish, now + (display?.latency ?? 0));
    this.animation.advance(now, shown, grid?.period);
  }

  #startForGpu(now: number): number {
    if (this.#frames.length === 0) return now;
    // The share of frames allowed to find the GPU idle: 2%, a quarter and 92% at biases of 0, 0.5 and 1.
    const risk = 0.02 + 0.9 * this.latencyBias ** 2;
    const start = this.#expectedFree(now) - this.#expectedLead() + this.#errors.quantile(risk) - this.#caution;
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

  #learn(frame: Frame, end: number): void {
    const { lead, expectedLead, expectedFree, gpuEnd, gpuTime, unsureTime } = frame;
    const discount = unsureTime * DISCOUNT;
    if (this.#display) this.#guardRate(frame);
    this.#errors.add((this.#gpuFree - expectedFree) - (lead - expectedLead));
    this.#gpuFree = gpuEnd - discount;
    this.#overrun = gpuTime - discount - this.#gpuTimes.predict(0);
    this.#leads.add(lead);
    this.#gpuTimes.add(gpuTime - discount);
    if (frame.presented !== undefined) this.#tellDisplay(frame, end);
  }

  /** A frame that is lost in a window is seen, so there neither pacer may leave the GPU idle for long. */
  #guardRate({ waitStart, input, heldForGpu, driverWait, gpuStart, gpuEnd, gpuTime }: Frame): void {
    const idle = Math.max(gpuStart - this.#gpuFree, 0);
    // That is 0.5% of its time at the default bias.
    const allowed = gpuTime * (0.002 + 0.2 * this.latencyBias ** 6);
    this.#caution = Math.max(0, this.#caution + ((heldForGpu ? Math.min(idle, gpuTime) : 0) - allowed) / 2);
    this.driverAudit.add({
      driverWait,
      otherWait: input - waitStart - driverWait,
      idle,
      interval: gpuEnd - this.#gpuFree,
    });
  }

  #tellDisplay(frame: Frame, end: number): void {
    const { index, input, plan, between, call, lead, gpuEnd, gpuTime, unsureTime, timed } = frame;
    const blocked = call.from < end && call.until - call.from > BLOCKED ? call.until - call.from : 0;
    const cpuTime = end - input - blocked;
    // A fence may be seen long after its signal. So without timestamps, the GPU's time counts as part of the latch.
    const ready = timed ? Math.max(end, gpuEnd) : end;
    // A frame that was not held back may have queued, so only its own times count. A held one counts its late start too.
    const work = plan ? ready - plan.start - blocked : Math.max(cpuTime, timed ? lead + gpuTime : 0);
    this.#display?.finish(index, {
      ready,
      work,
      cpuTime: cpuTime + between,
      presentTime: frame.presented! - end,
      gpuTime: gpuTime - unsureTime,
    });
  }
}

function noteCall(frame: Frame, from: number, until: number): void {
  if (until - from >= frame.call.until - frame.call.from) frame.call = { from, until };
}

import { sharpenTimers } from "../../ffi/timers.ts";
import { Display } from "../../pacing/display/display.ts";
import type { BaseFrameTiming } from "../../pacing/frame_timing.ts";
import { History } from "../../pacing/history.ts";
import { Schedule } from "../../pacing/schedule.ts";
import { Check } from "../core/check.ts";
import type { Lifetime } from "../core/lifetime.ts";
import type { Steps } from "../core/steps.ts";
import type { DriverControls, Gpu } from "./gpu.ts";
import type { PacerBackend, PacerMode, Settings } from "./options.ts";
import type { Output } from "./output.ts";
import { Sleeper } from "./sleeper.ts";

/** What a renderer brings to a loop. */
export interface LoopParts<Timing extends BaseFrameTiming> {
  /** The pacer's. The loop takes its `onDispose`. */
  readonly lifetime: Lifetime;
  readonly settings: Settings;
  readonly gpu: Gpu<Timing>;
  readonly output?: Output;
  readonly driver?: DriverControls;
}

type Phase = "idle" | "waiting" | "open" | "recording" | "ending";

/** Milliseconds between frames while the window is hidden: often enough to notice that it is back, or closed. */
const HIDDEN_INTERVAL = 50;
/**
 * How many milliseconds early a frame is made ready. Code runs unevenly just after a sleep, so all of it is put before
 * the last of the spinning.
 */
const HEAD_START = 0.05;

/** How many frames all pacers have presented. */
let presents = 0;

export const beginning: Check = new Check("begin frame");
const ending = new Check("end frame");

/** The order of a frame, whatever draws it: all that can block, then input, the submissions and the present. */
export class Loop<Timing extends BaseFrameTiming = BaseFrameTiming> {
  readonly lifetime: Lifetime;
  readonly settings: Settings;
  readonly schedule: Schedule;
  readonly display: Display | undefined;
  mode: PacerMode;
  maxFps: number;
  /** The index of the frame that is open, or else of the next. */
  index = 0;
  visible = true;

  readonly #gpu: Gpu<Timing>;
  readonly #output: Output | undefined;
  readonly #driver: DriverControls | undefined;
  readonly #history: History<Timing>;
  readonly #sleeper: Sleeper;
  #phase: Phase = "idle";
  #lastInput = -Infinity;
  /** Holds back a loop that presents nothing, as the display then does not. */
  #notBefore = -Infinity;
  /** What `presents` was when the last frame began. */
  #presentsBefore = 0;
  /** Whether the open frame came from `beginSync`. */
  #synchronous = false;

  constructor({ lifetime, settings, gpu, output, driver }: LoopParts<Timing>) {
    this.lifetime = lifetime;
    this.settings = settings;
    this.mode = settings.mode;
    this.maxFps = settings.maxFps;
    this.#gpu = gpu;
    this.#output = output;
    this.#driver = driver;
    this.#history = new History(settings.history);
    const screen = output?.screen;
    this.display = screen && new Display({
      mode: screen.mode,
      source: screen.source,
      variable: settings.variableRefresh,
      onShown: (index, displayed, missedRefreshes) =>
        this.#history.amend(index, missedRefreshes === undefined ? { displayed } : { displayed, missedRefreshes }),
    });
    this.schedule = new Schedule({
      framesInFlight: settings.framesInFlight,
      display: this.display,
      timestamps: gpu.timestamps,
      onFrame: (frame) => {
        this.#history.add(gpu.seen(frame));
        driver?.observe(frame.gpuTime, this.maxFps);
      },
    });
    this.schedule.latencyBias = settings.latencyBias;
    this.#sleeper = new Sleeper(gpu, this.schedule);
    lifetime.onDispose = () => {
      gpu.dispose?.();
      // A wait, a recording or a present that is under way gives the output back itself.
      if (this.#phase === "open") this.#enter("idle");
      driver?.release();
    };
    lifetime.defer(sharpenTimers(Deno.build.os));
  }

  get backend(): PacerBackend {
    if (this.mode !== "auto") return this.mode;
    // Drivers pace by watching presents, so offscreen they would do nothing.
    return this.#output && this.#driver?.paces && !this.schedule.driverAudit.failed ? "driver" : "software";
  }

  /** Opens a frame, up to {@linkcode HEAD_START} before its time. The caller ends with {@linkcode onTime}. */
  *begin(async: boolean): Steps<void> {
    const { action } = beginning;
    const output = this.#output;
    this.#checkUsable(action);
    if (this.#phase === "waiting") throw beginning.misuse("another begin() is still waiting");
    if (this.#phase !== "idle") throw beginning.misuse(`frame ${this.index} is still open. Call its end() first`);
    if (output?.claimed) throw beginning.misuse("another pacer is in the middle of a frame in this window");
    if (!async && this.#gpu.asynchronous) {
      throw beginning.misuse("this pacer hears of the GPU by promises, which beginSync() would starve. Await begin()");
    }
    this.#enter("waiting");
    try {
      const waitStart = performance.now();
      this.#synchronous = !async;
      // A loop that also draws into another window is paced by that one, and a hidden one must not slow it.
      if (!this.visible && presents !== this.#presentsBefore) this.#notBefore = -Infinity;
      if (async) yield* this.#sleeper.turn(waitStart);
      this.#checkUsable(action);
      if (this.#driver) yield* this.#driver.prepare(this.maxFps, action);
      if (output) yield* this.#waitForOutput(output);
      const start = yield* this.#waitForSchedule();
      const driverWait = yield* this.#waitForDriver();
      this.#checkUsable(action);
      this.#lastInput = Math.max(start, performance.now());
      this.#presentsBefore = presents;
      this.schedule.begin(this.#lastInput, waitStart, driverWait);
      this.#gpu.open?.(this.schedule, this.#lastInput - waitStart);
      this.#enter("open");
    } catch (error) {
      this.#enter("idle");
      throw error;
    }
  }

  /** Gives `result` back at the open frame's moment of input. */
  onTime<T>(result: T): T {
    while (performance.now() < this.#lastInput);
    return result;
  }

  /** Runs the recording of one of a frame's submissions, during which the frame cannot end. */
  record<T>(index: number, check: Check, record: () => T): T {
    this.#checkUsable(check.action);
    if (index !== this.index) throw new Deno.errors.BadResource(`Cannot ${check.action}: frame ${index} has ended`);
    if (this.#phase === "recording") throw check.misuse("the frame is already recording");
    this.#enter("recording");
    try {
      return record();
    } finally {
      this.#enter(this.lifetime.disposed ? "idle" : "open");
    }
  }

  end(index: number): void {
    if (this.lifetime.disposed || index !== this.index || this.#phase === "ending") return;
    if (this.#phase === "recording") throw ending.misuse("its submit() is still recording");
    // Before the present, as any wait inside that is not the frame's own time.
    const ended = performance.now();
    let presented: number | undefined;
    this.#enter("ending");
    // A script's present may dispose the pacer.
    this.lifetime.hold();
    try {
      try {
        // The loss has been reported, or the next begin() will report it.
        if (!this.#gpu.lost) presented = this.#present();
      } finally {
        if (!this.lifetime.disposed) this.#gpu.close(this.schedule, ended);
      }
    } finally {
      this.schedule.end(ended, presented);
      this.index++;
      this.#enter("idle");
      this.lifetime.release();
    }
  }

  /** Between loops, gives back the driver's anti-lag and the perf hint. The next frame takes them again. */
  pause(): void {
    if (this.#phase === "idle" && !this.lifetime.disposed) this.#driver?.release();
  }

  /** Whether this error only says that the pacer was disposed, which ends a loop quietly. */
  endedBy(error: unknown): boolean {
    return this.lifetime.disposed && error instanceof Deno.errors.BadResource;
  }

  frames(action: string): Timing[] {
    this.lifetime.check(action);
    if (this.#phase !== "waiting" && this.#phase !== "ending" && !this.#gpu.lost) {
      // Another pacer may be waiting on the output, which takes one call at a time.
      this.#collect(this.#phase !== "idle" || !this.#output?.claimed, action);
      this.schedule.update(performance.now());
    }
    return this.#history.frames();
  }

  #enter(phase: Phase): void {
    this.#phase = phase;
    if (this.#output) this.#output.claimed = phase !== "idle";
  }

  #checkUsable(action: string): void {
    this.lifetime.check(action);
    this.#gpu.check(action);
  }

  get #queued(): boolean {
    return this.display?.queued ?? false;
  }

  /** The cap that the driver holds. It takes only whole rates, and knows nothing of the display's refreshes. */
  get #driverCap(): number {
    const ours = this.#queued || this.schedule.aims || this.display?.variableCap;
    return this.backend === "driver" && Number.isInteger(this.maxFps) && !ours ? this.maxFps : 0;
  }

  /** Settings may change at any time, even during a wait, so the schedule is told before each use. */
  #configure(): void {
    const { schedule, backend } = this;
    schedule.predict = backend === "software" && !this.#gpu.vague;
    schedule.followDisplay = backend !== "off";
    schedule.maxFps = this.maxFps > 0 ? this.maxFps : undefined;
    schedule.driverCaps = this.#driverCap > 0;
  }

  #collect(fromDisplay: boolean, action: string): void {
    this.#gpu.collect(this.schedule, action);
    if (fromDisplay) this.#output?.collect(action);
  }

  *#waitForOutput(output: Output): Steps<void> {
    const { display } = this;
    this.#collect(true, beginning.action);
    this.visible = yield* output.acquire(display, beginning);
    const { screen } = output;
    if (!display || !screen) return;
    display.configure(screen);
    if (!this.visible) display.interrupt();
  }

  /** Gives the time at which the present returned, if there was one. */
  #present(): number | undefined {
    this.#driver?.presenting();
    if (!this.#output) return;
    if (this.#output.present(this.index, this.#synchronous, ending.action)) {
      presents++;
      return performance.now();
    }
    const refresh = this.#queued ? this.display!.period ?? 1000 / 60 : 0;
    this.#notBefore = this.#lastInput + (this.visible ? refresh : HIDDEN_INTERVAL);
  }

  *#waitForSchedule(): Steps<number> {
    const { action } = beginning;
    const { schedule } = this;
    for (let spinning = false;;) {
      this.#checkUsable(action);
      this.#configure();
      // While it only spins, news of the display could not move the start any more.
      this.#collect(!spinning, action);
      const now = performance.now();
      const start = Math.max(schedule.nextStart(now), this.#notBefore);
      if (start - HEAD_START <= now) return start;
      spinning = start - now < 1;
      const watching = this.visible && schedule.followDisplay && !schedule.waitsForGpu;
      const watcher = watching ? this.#output?.watcher : undefined;
      if (yield* this.#sleeper.toward(start - HEAD_START, !this.#synchronous, watcher, action)) return start;
    }
  }

  /** Gives how long the driver held the frame back. */
  *#waitForDriver(): Steps<number> {
    const driver = this.#driver;
    if (this.backend !== "driver") {
      driver?.stopPacing();
      return 0;
    }
    if (!driver?.paces) throw beginning.misuse("another pacer is using the driver's anti-lag. Dispose it first");
    const start = performance.now();
    yield* driver.pace(this.#driverCap);
    return performance.now() - start;
  }
}

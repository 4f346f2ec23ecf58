import { sharpenTimers } from "../../ffi/timers.ts";
import type { FrameTiming } from "../../pacing/frame_timing.ts";
import { History } from "../../pacing/history.ts";
import { Schedule } from "../../pacing/schedule.ts";
import { type Commands, recordCommands } from "../commands/commands.ts";
import { Submission } from "../commands/submission.ts";
import type { QueueState } from "../context/queue_state.ts";
import { Check } from "../core/check.ts";
import { Lifetime, runAll } from "../core/lifetime.ts";
import type { Steps } from "../core/steps.ts";
import type { SwapchainState } from "../present/swapchain_state.ts";
import { ClockHint } from "./clock_hint.ts";
import { InFlight } from "./in_flight.ts";
import { Markers } from "./markers.ts";
import type { PacerMode, PacerSettings } from "./options.ts";
import { Sleeper } from "./sleeper.ts";

/** What is pacing the frames. */
export type PacerBackend = "software" | "driver" | "off";

type Phase = "idle" | "waiting" | "open" | "recording";

/** Milliseconds between frames while the window is hidden: often enough to notice that it is back, or closed. */
const HIDDEN_INTERVAL = 50;
/** A wait for the display that is shorter than this, in milliseconds, was only the cost of the calls. */
const BLOCKED = 0.5;
/**
 * How many milliseconds early a frame is made ready. Code runs unevenly just after a sleep, so all of it is put before
 * the last of the spinning.
 */
const HEAD_START = 0.05;

const beginning = new Check("begin frame");
const submitting = new Check("submit");
const ending = new Check("end frame");

/** The order of a frame: all that can block, then input, the submissions, the PRESENT marker and the present. */
export class PacerState {
  readonly queue: QueueState;
  readonly lifetime: Lifetime;
  readonly schedule: Schedule;
  mode: PacerMode;
  maxFps: number;
  /** The index of the frame that is open, or else of the next. */
  index = 0;
  visible = true;

  readonly #swapchain: SwapchainState | undefined;
  readonly #history: History;
  readonly #inFlight: InFlight;
  readonly #sleeper: Sleeper;
  readonly #markers: Markers | undefined;
  readonly #clockHint: ClockHint | undefined;
  #phase: Phase = "idle";
  #lastInput = -Infinity;
  /** Holds back a loop that presents nothing, as the display then does not. */
  #notBefore = -Infinity;
  /** When the last present returned, if it seems to have waited for the display. */
  #presentBlockedUntil: number | undefined;

  constructor(queue: QueueState, settings: PacerSettings) {
    const { device, timeline, timers, hints } = queue;
    const { driver, markers } = device;
    const { swapchain, framesInFlight, perfHint } = settings;
    this.queue = queue;
    this.mode = settings.mode;
    this.maxFps = settings.maxFps;
    this.#swapchain = swapchain;
    this.#history = new History(settings.history);
    this.#markers = markers && new Markers(driver, markers);
    this.#clockHint = hints && perfHint && new ClockHint(hints, perfHint);
    const schedule = this.schedule = new Schedule({
      framesInFlight,
      timestamps: timers && { period: driver.limits.timestampPeriod, validBits: queue.family.timestampBits },
      onFrame: (frame) => {
        this.#history.add(frame);
        this.#clockHint?.observe(frame.gpuTime, this.maxFps);
      },
    });
    schedule.latencyBias = settings.latencyBias;
    this.#inFlight = new InFlight({ device, timeline, timers, schedule });
    this.#sleeper = new Sleeper(device, this.#inFlight);
    this.lifetime = new Lifetime("pacer", queue.lifetime, ...(swapchain ? [swapchain.lifetime] : []));
    this.lifetime.defer(sharpenTimers(Deno.build.os));
    this.lifetime.onDispose = () => {
      this.#inFlight.close();
      // A wait or a recording that is under way gives the swapchain back itself.
      if (this.#phase === "open") this.#enter("idle");
      this.#letGo();
    };
  }

  get backend(): PacerBackend {
    if (this.mode !== "auto") return this.mode;
    // Drivers pace by watching presents, so offscreen they would do nothing.
    return this.#swapchain && this.#markers?.available ? "driver" : "software";
  }

  /** Opens a frame, up to {@linkcode HEAD_START} before its time. The caller ends with {@linkcode onTime}. */
  *begin(async: boolean): Steps<void> {
    const { action } = beginning;
    this.#checkUsable(action);
    if (this.#phase === "waiting") throw beginning.misuse("another begin() is still waiting");
    if (this.#phase !== "idle") throw beginning.misuse(`frame ${this.index} is still open. Call its end() first`);
    if (this.#swapchain?.claimed) throw beginning.misuse("another pacer is in the middle of a frame on this swapchain");
    this.#enter("waiting");
    try {
      const waitStart = performance.now();
      if (async) yield* this.#sleeper.turn(waitStart, action);
      if (this.#markers) yield* this.#markers.settle();
      this.#checkUsable(action);
      this.#clockHint?.apply(this.maxFps, action);
      if (this.#swapchain) yield* this.#waitForDisplay(this.#swapchain);
      const start = yield* this.#waitForSchedule();
      yield* this.#waitForDriver();
      this.#checkUsable(action);
      this.#lastInput = Math.max(start, performance.now());
      this.schedule.begin(this.#lastInput, waitStart);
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

  submit(index: number, record: (commands: Commands) => void): Submission {
    const { action } = submitting;
    const { device, timeline } = this.queue;
    const swapchain = this.#swapchain;
    this.#checkUsable(action);
    if (index !== this.index) throw new Deno.errors.BadResource(`Cannot ${action}: frame ${index} has ended`);
    if (this.#phase === "recording") throw submitting.misuse("the frame is already recording");
    this.#enter("recording");
    try {
      const serial = this.#inFlight.submit(
        swapchain ?? timeline,
        action,
        (batch) => recordCommands(this.queue, batch, record),
      );
      return new Submission(device.driver, timeline, serial);
    } finally {
      this.#enter(this.lifetime.disposed ? "idle" : "open");
    }
  }

  end(index: number): void {
    if (this.lifetime.disposed || index !== this.index) return;
    if (this.#phase === "recording") throw ending.misuse("its submit() is still recording");
    const swapchain = this.#swapchain;
    // Before the present, as any wait inside that is not the frame's own time.
    const ended = performance.now();
    try {
      // The loss has been reported, and the next begin() will report it again.
      if (this.queue.device.driver.lost) return;
      this.#markers?.present();
      if (swapchain) this.#present(swapchain);
    } finally {
      this.schedule.end(ended);
      this.index++;
      this.#enter("idle");
    }
  }

  /** Between loops, gives back the driver's anti-lag and the perf hint. The next frame takes them again. */
  pause(): void {
    if (this.#phase === "idle" && !this.lifetime.disposed) this.#letGo();
  }

  frames(action: string): FrameTiming[] {
    this.lifetime.check(action);
    if (this.#phase !== "waiting" && !this.queue.device.driver.lost) this.#inFlight.collect(action);
    return this.#history.frames();
  }

  #enter(phase: Phase): void {
    this.#phase = phase;
    if (this.#swapchain) this.#swapchain.claimed = phase !== "idle";
  }

  #checkUsable(action: string): void {
    this.lifetime.check(action);
    this.queue.device.driver.checkNotLost(action);
  }

  #letGo(): void {
    runAll([() => this.#markers?.stop(), () => this.#clockHint?.release()]);
  }

  /** The cap that the driver holds. It takes only whole rates, and knows nothing of the wait for a FIFO display. */
  get #driverCap(): number {
    return this.backend === "driver" && Number.isInteger(this.maxFps) && !this.#swapchain?.queued ? this.maxFps : 0;
  }

  /** Settings may change at any time, even during a wait, so the schedule is told before each use. */
  #configure(): void {
    const { schedule, backend } = this;
    schedule.predict = backend === "software";
    schedule.followDisplay = backend !== "off";
    schedule.maxFps = this.maxFps > 0 && this.#driverCap === 0 ? this.maxFps : undefined;
  }

  *#waitForDisplay(swapchain: SwapchainState): Steps<void> {
    const { schedule } = this;
    const { chain } = swapchain;
    this.#configure();
    this.#inFlight.collect(beginning.action);
    const start = performance.now();
    const waiter = { timeline: this.queue.timeline, pacer: this.lifetime };
    this.visible = yield* swapchain.acquire(waiter, schedule.presentDepth, beginning);
    const now = performance.now();
    if (!this.visible || swapchain.chain !== chain) return schedule.resetDisplay();
    if (!swapchain.queued) return;
    // Some drivers block in the present and never in the acquire. The refresh is then learnt from the present, and
    // present-wait takes over.
    const learning = swapchain.hasPresentWait && schedule.refreshInterval === undefined;
    const vblank = now - start > BLOCKED ? now : learning ? this.#presentBlockedUntil : undefined;
    schedule.displayReady(vblank ?? now, vblank !== undefined);
  }

  #present(swapchain: SwapchainState): void {
    const start = performance.now();
    const presented = swapchain.present(ending.action);
    const now = performance.now();
    this.#presentBlockedUntil = now - start > Math.max(BLOCKED, (start - this.#lastInput) / 4) ? now : undefined;
    if (presented) return;
    const refresh = swapchain.queued ? this.schedule.refreshInterval ?? 1000 / 60 : 0;
    this.#notBefore = this.#lastInput + (this.visible ? refresh : HIDDEN_INTERVAL);
  }

  *#waitForSchedule(): Steps<number> {
    const { action } = beginning;
    while (true) {
      this.#checkUsable(action);
      this.#configure();
      this.#inFlight.collect(action);
      const now = performance.now();
      const start = Math.max(this.schedule.nextStart(now), this.#notBefore);
      if (start - HEAD_START <= now) return start;
      yield* this.#sleeper.toward(start - HEAD_START, now, action);
    }
  }

  *#waitForDriver(): Steps<void> {
    const markers = this.#markers;
    if (this.backend !== "driver") return markers?.stop();
    if (!markers?.available) throw beginning.misuse("another pacer is using the driver's anti-lag. Dispose it first");
    yield* markers.input(this.#driverCap);
  }
}

import { sharpenTimers } from "../../ffi/timers.ts";
import { Display } from "../../pacing/display/display.ts";
import type { FrameTiming } from "../../pacing/frame_timing.ts";
import { History } from "../../pacing/history.ts";
import { Schedule } from "../../pacing/schedule.ts";
import { PRESENT_MODE_MAILBOX_KHR } from "../../structs/vulkan.ts";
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
/**
 * How many milliseconds early a frame is made ready. Code runs unevenly just after a sleep, so all of it is put before
 * the last of the spinning.
 */
const HEAD_START = 0.05;

/** How many frames all pacers have presented. */
let presents = 0;

const beginning = new Check("begin frame");
const submitting = new Check("submit");
const ending = new Check("end frame");

/** The order of a frame: all that can block, then input, the submissions, the PRESENT marker and the present. */
export class PacerState {
  readonly queue: QueueState;
  readonly lifetime: Lifetime;
  readonly schedule: Schedule;
  readonly display: Display | undefined;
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
  /** What `presents` was when the last frame began. */
  #presentsBefore = 0;
  /** Whether the open frame came from `beginSync`. */
  #synchronous = false;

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
    this.display = swapchain && new Display({
      mode: swapchain.queued
        ? "fifo"
        : swapchain.spec.presentMode === PRESENT_MODE_MAILBOX_KHR
        ? "mailbox"
        : "immediate",
      source: swapchain.presenter.source,
      variable: settings.variableRefresh,
      onShown: (index, displayed, missedRefreshes) =>
        this.#history.amend(index, missedRefreshes === undefined ? { displayed } : { displayed, missedRefreshes }),
    });
    const schedule = this.schedule = new Schedule({
      framesInFlight,
      display: this.display,
      timestamps: timers && { period: driver.limits.timestampPeriod, validBits: queue.family.timestampBits },
      onFrame: (frame) => {
        this.#history.add(frame);
        this.#clockHint?.observe(frame.gpuTime, this.maxFps);
      },
    });
    schedule.latencyBias = settings.latencyBias;
    this.#inFlight = new InFlight({ device, timeline, timers, schedule });
    this.#sleeper = new Sleeper(this.#inFlight);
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
    return this.#swapchain && this.#markers?.available && !this.schedule.driverAudit.failed ? "driver" : "software";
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
      this.#synchronous = !async;
      // A loop that also draws into another window is paced by that one, and must not be slowed for a hidden one's sake.
      if (!this.visible && presents !== this.#presentsBefore) this.#notBefore = -Infinity;
      if (async) yield* this.#sleeper.turn(waitStart);
      if (this.#markers) yield* this.#markers.settle();
      this.#checkUsable(action);
      this.#clockHint?.apply(this.maxFps, action);
      if (this.#swapchain) yield* this.#waitForDisplay(this.#swapchain);
      const start = yield* this.#waitForSchedule();
      const driverWait = yield* this.#waitForDriver();
      this.#checkUsable(action);
      this.#lastInput = Math.max(start, performance.now());
      this.#presentsBefore = presents;
      this.schedule.begin(this.#lastInput, waitStart, driverWait);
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
    let presented: number | undefined;
    try {
      // The loss has been reported, and the next begin() will report it again.
      if (this.queue.device.driver.lost) return;
      this.#markers?.present();
      presented = swapchain && this.#present(swapchain);
    } finally {
      this.schedule.end(ended, presented);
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
    if (this.#phase !== "waiting" && !this.queue.device.driver.lost) {
      // Another pacer may be waiting on the swapchain, which takes one call at a time.
      this.#collect(this.#phase !== "idle" || !this.#swapchain?.claimed, action);
      this.schedule.update(performance.now());
    }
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

  /** The cap that the driver holds. It takes only whole rates, and knows nothing of the display's refreshes. */
  get #driverCap(): number {
    const ours = this.#swapchain?.queued || this.schedule.aims || this.display?.variableCap;
    return this.backend === "driver" && Number.isInteger(this.maxFps) && !ours ? this.maxFps : 0;
  }

  /** Settings may change at any time, even during a wait, so the schedule is told before each use. */
  #configure(): void {
    const { schedule, backend } = this;
    schedule.predict = backend === "software";
    schedule.followDisplay = backend !== "off";
    schedule.maxFps = this.maxFps > 0 ? this.maxFps : undefined;
    schedule.driverCaps = this.#driverCap > 0;
  }

  #collect(fromDisplay: boolean, action: string): void {
    this.#inFlight.collect(action);
    if (fromDisplay) this.#swapchain?.presenter.collect(action);
  }

  *#waitForDisplay(swapchain: SwapchainState): Steps<void> {
    const display = this.display!;
    const { presenter } = swapchain;
    if (presenter.display !== display) display.interrupt();
    presenter.display = display;
    display.source = presenter.source;
    this.#collect(true, beginning.action);
    this.visible = yield* swapchain.acquire({ timeline: this.queue.timeline, pacer: this.lifetime }, beginning);
    if (!this.visible) display.interrupt();
  }

  /** Gives the time at which the present returned, if there was one. */
  #present(swapchain: SwapchainState): number | undefined {
    if (swapchain.present(this.index, this.#synchronous, ending.action)) {
      presents++;
      return performance.now();
    }
    const refresh = swapchain.queued ? this.display!.period ?? 1000 / 60 : 0;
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
      const presenter = watching ? this.#swapchain?.presenter : undefined;
      if (yield* this.#sleeper.toward(start - HEAD_START, !this.#synchronous, presenter, action)) return start;
    }
  }

  /** Gives how long the driver held the frame back. */
  *#waitForDriver(): Steps<number> {
    const markers = this.#markers;
    if (this.backend !== "driver") {
      markers?.stop();
      return 0;
    }
    if (!markers?.available) throw beginning.misuse("another pacer is using the driver's anti-lag. Dispose it first");
    const start = performance.now();
    yield* markers.input(this.#driverCap);
    return performance.now() - start;
  }
}

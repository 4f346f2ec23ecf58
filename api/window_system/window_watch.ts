import { Result, VulkanError } from "../../ffi/result.ts";
import type { Display } from "../../pacing/display/display.ts";
import type { DisplaySource } from "../../pacing/display/sightings.ts";
import type { Lifetime } from "../core/lifetime.ts";
import type { Size } from "../core/size.ts";
import { runSync, SLICE, type Steps } from "../core/steps.ts";
import { PresentEvents } from "./present_events.ts";
import { PresentationTime } from "./presentation_time.ts";
import { type PacedFrame, Sources } from "./sources.ts";
import { type SurfaceSource, waylandOf, x11Of } from "./surface_source.ts";
import { PATIENCE, WaylandGate, type Work } from "./wayland_gate.ts";
import { WaylandQueue } from "./wayland_queue.ts";
import type { WaylandSurface } from "./wayland_surface.ts";

export interface WatchSpec {
  /** Holds all that the watch opens. For one of the library's windows, it must descend from that window's. */
  readonly lifetime: Lifetime;
  /** Whether presents wait in a queue for the display's refresh. */
  readonly queued: boolean;
  /** The best source that may be used. */
  readonly limit?: DisplaySource;
  /** Runs before each present, to ready a Wayland surface for its image. `false` calls the present off. */
  prepare?(wayland: WaylandSurface): boolean;
  /** Whether the presents are another renderer's, and so may have done nothing without saying so. */
  readonly foreign?: boolean;
  /**
   * Makes a present. From a foreign one, `false` says that there was nothing to present and `true` that there was.
   * Without it, the script presents between {@linkcode WindowWatch.announce} and {@linkcode WindowWatch.present}.
   */
  readonly present: ((id: number, action: string) => unknown) | undefined;
}

/** The milliseconds between tries of a present that was put off. */
const RETRY = 2;

/**
 * What the window system can tell of a window, whoever draws into it: when its frames are shown, whether it is hidden,
 * and when a present cannot block for ever. Each frame takes {@linkcode ready}, the acquire, and {@linkcode present}.
 */
export class WindowWatch {
  /** The window system's own source, and any that a driver adds. */
  readonly sources: Sources = new Sources();
  /** The pacer's side. Only the presents that are made while it is set are reported to it. */
  display: Display | undefined;

  readonly #spec: WatchSpec;
  readonly #size: Size | undefined;
  readonly #wayland: WaylandSurface | undefined;
  readonly #events: WaylandQueue | undefined;
  readonly #gate: WaylandGate | undefined;
  readonly #x11: PresentEvents | undefined;
  /** A present that is put off until the gate opens, and what went wrong if a timer made it. */
  #putOff: PacedFrame | undefined;
  #timer: ReturnType<typeof setTimeout> | undefined;
  #failure: unknown;

  /** With no surface, or one of a system that tells nothing, every present is made at once. */
  constructor(surface: SurfaceSource | undefined, spec: WatchSpec) {
    const { sources } = this;
    const { lifetime } = spec;
    this.#spec = spec;
    this.#size = surface?.size;
    sources.queued = spec.queued;
    sources.limit = spec.limit ?? sources.limit;
    lifetime.defer(() => clearTimeout(this.#timer));
    const x11 = surface && x11Of(surface);
    this.#x11 = sources.add((listener) => x11 && new PresentEvents(x11, lifetime, listener));
    this.#wayland = surface && waylandOf(surface);
    if (!this.#wayland) return;
    if (surface!.system === "wayland") lifetime.leaveAtEnd();
    const events = this.#events = new WaylandQueue(this.#wayland, lifetime);
    this.#gate = new WaylandGate(events, spec.foreign ?? false);
    sources.add((listener) => PresentationTime.open(events, listener));
  }

  /** The best source that works now. */
  get source(): DisplaySource {
    return this.sources.best;
  }

  /** The best source that may be used. */
  set limit(limit: DisplaySource) {
    this.sources.limit = limit;
  }

  /** Whether the window is known to have no area. */
  get minimised(): boolean {
    return this.#size?.width === 0 || this.#size?.height === 0;
  }

  /** Whether the compositor has stopped taking frames. Only Wayland's tell. Unfinished `work` excuses it. */
  hidden(action: string, work?: Work): boolean {
    return this.#gate?.hidden(work, action) ?? false;
  }

  /** Waits until a frame may be drawn. `false` if the window is minimised or hidden. */
  *ready(action: string): Steps<boolean> {
    if (this.#x11) yield* this.#x11.catchUp();
    // A present that the script makes itself cannot be put off, so its frame is.
    while (!(this.flush(action) && (this.#spec.present || this.#opens())) && !this.hidden(action)) {
      yield* this.wait(SLICE);
      this.#spec.lifetime.check(action);
    }
    return !this.minimised && !this.hidden(action);
  }

  /** Asks the window system about the next present, and gives its id. */
  announce(): number {
    this.#gate?.announce();
    return this.sources.before();
  }

  /**
   * Presents the frame with this index, now or as soon as that cannot block. A script that is `synchronous` may give no
   * timer a turn, so for it this waits, as long as the window does not seem hidden.
   */
  present(index: number, synchronous: boolean, action: string): void {
    const frame = { display: this.display, index };
    if (!this.#spec.present) return this.#presented(frame, false);
    this.#putOff = frame;
    this.#tryPresent(action);
    const deadline = performance.now() + PATIENCE;
    while (synchronous && this.#putOff && performance.now() < deadline) {
      runSync(this.wait(Infinity));
      this.#tryPresent(action);
    }
    this.#startTimer(deadline, action);
  }

  /** Makes a present that was put off, if it now may. `true` if none is left. Throws what has gone wrong meanwhile. */
  flush(action: string): boolean {
    const failure = this.#failure;
    this.#failure = undefined;
    if (failure) throw failure;
    // Not every driver notices this itself.
    if (this.#events?.broken) {
      throw new VulkanError(Result.ERROR_SURFACE_LOST_KHR, {
        command: "wl_display_dispatch_queue_pending",
        action,
        advice: "The connection to the compositor has ended",
      });
    }
    this.#tryPresent(action);
    return !this.#putOff;
  }

  /** Sleeps until a present that was put off may have become possible, for no longer than this. */
  *wait(milliseconds: number): Steps<void> {
    if (this.#gate) yield* this.#gate.callbacks.wait(milliseconds);
  }

  /** Reports to the display what the sources have seen by now. */
  collect(action: string): void {
    const { sources } = this;
    sources.collect(action);
    if (sources.period !== undefined) this.display?.report(sources.period);
  }

  /** Takes in that the swapchain is to be replaced. A present that was put off is dropped. */
  interrupt(): void {
    clearTimeout(this.#timer);
    this.#gate?.callbacks.clear();
    this.#putOff = undefined;
    this.display?.interrupt();
  }

  /** Has a present that is put off made even if the loop does not come back. After `deadline` it tries less often. */
  #startTimer(deadline: number, action: string): void {
    if (!this.#putOff) return;
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => {
      if (this.#spec.lifetime.disposed) return;
      try {
        this.#tryPresent(action);
      } catch (error) {
        this.#failure = error;
      }
      this.#startTimer(deadline, action);
    }, performance.now() < deadline ? RETRY : PATIENCE / 2);
    Deno.unrefTimer(this.#timer);
  }

  /** A present that does not queue waits for nothing. */
  #opens(): boolean {
    return !this.#gate || !this.sources.queued || this.#gate.opens();
  }

  #tryPresent(action: string): void {
    const [frame, spec] = [this.#putOff, this.#spec];
    if (!frame || !this.#opens()) return;
    this.#putOff = undefined;
    clearTimeout(this.#timer);
    if (this.#wayland && spec.prepare?.(this.#wayland) === false) return;
    // The present may be a script's, which may dispose anything.
    spec.lifetime.hold();
    try {
      const result = spec.present!(this.announce(), action);
      if (result !== false) this.#presented(frame, result === true || !spec.foreign);
    } finally {
      spec.lifetime.release();
    }
  }

  #presented(frame: PacedFrame, certain: boolean): void {
    const { sources } = this;
    sources.after(frame, certain);
    this.#gate?.presented(sources.lastId, sources.queued, certain);
  }
}

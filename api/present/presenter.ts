import type { Display } from "../../pacing/display/display.ts";
import type { DisplaySource } from "../../pacing/display/sightings.ts";
import type { DeviceState } from "../context/device_state.ts";
import type { Lifetime } from "../core/lifetime.ts";
import { slice, type Steps } from "../core/steps.ts";
import type { SurfaceSource } from "../window_system/surface_source.ts";
import { WindowWatch } from "../window_system/window_watch.ts";
import type { Chain } from "./chain.ts";
import { type Choice, findChoices, NO_CHOICE } from "./sources/choose.ts";

export interface PresenterSpec {
  readonly lifetime: Lifetime;
  readonly surface: bigint;
  readonly source: SurfaceSource;
}

/** An image that is found within this many milliseconds of the last look has only just come. */
const FRESH = 0.3;

/** The watch on a window that a swapchain of ours presents to. It adds what the driver and its acquires tell. */
export class Presenter {
  readonly #choices: readonly Choice[];
  readonly #window: WindowWatch;
  #chain: Chain | undefined;
  /** When an acquire last found no image. */
  #lastRefused = -Infinity;

  constructor(device: DeviceState, { lifetime, surface, source }: PresenterSpec, action: string) {
    this.#window = new WindowWatch(source, {
      lifetime,
      queued: true,
      prepare: (wayland) => {
        const chain = this.#chain!;
        if (wayland.prepare(chain)) return true;
        chain.ready.length = 0;
        chain.stale = true;
        return false;
      },
      present: (id, action) => this.#chain!.present(id, action),
    });
    this.#choices = findChoices(device, surface, { lifetime, action }, this.#window.sources);
  }

  /** Whether present-wait can be used, even if something else is. */
  get presentWait(): boolean {
    return this.#choices.some(({ source }) => source!.name === "present-wait");
  }

  /**
   * The extension that the chain should be made for. No chain has two, as a pair of them has hung drivers, and one that
   * is broken is best left out. The last that is allowed stays even while it is silent, so that it may recover.
   */
  get choice(): Choice {
    const { sources } = this.#window;
    const allowed = this.#choices.filter(({ source }) => sources.allows(source!.name));
    return allowed.find(({ source }) => source!.name === sources.best) ?? allowed.at(-1) ?? NO_CHOICE;
  }

  /** The pacer's side. Only the presents that are made while it is set are reported to it. */
  get display(): Display | undefined {
    return this.#window.display;
  }

  set display(display: Display | undefined) {
    this.#window.display = display;
  }

  /** The best source that works now. */
  get source(): DisplaySource {
    return this.#window.source;
  }

  /** The best source that may be used. */
  set limit(limit: DisplaySource) {
    const { sources } = this.#window;
    // A source that joins a chain half way may not be able to tell its presents apart.
    if (limit !== sources.limit && this.#chain && sources.lastId > 0) this.#chain.stale = true;
    sources.limit = limit;
  }

  attach(chain: Chain, action: string): void {
    chain.choice.source?.attach(chain, action);
    this.#window.sources.queued = chain.mode === "fifo";
    this.#chain = chain;
  }

  /** Lets go of the chain, with the present that was put off if there is one. */
  detach(): void {
    this.#chain?.choice.source?.detach();
    this.#chain = undefined;
    this.#window.interrupt();
  }

  present(index: number, synchronous: boolean, action: string): void {
    this.#window.present(index, synchronous, action);
  }

  hidden(action: string): boolean {
    return this.#window.hidden(action, this.#chain?.timeline);
  }

  /** Takes one step towards an image to draw into, after any present that was put off. `true` once it is there. */
  *approach(chain: Chain, milliseconds: number, action: string): Steps<boolean> {
    const presented = this.#window.flush(action);
    if (presented && (chain.ready.length > 0 || chain.stale || (yield* this.#acquire(chain, 0, action)))) return true;
    if (milliseconds <= 0) return false;
    if (presented) return yield* this.#acquire(chain, milliseconds, action);
    yield* this.#window.wait(milliseconds);
    return false;
  }

  /** Whether a loop that has time to spare should spend it in {@linkcode watch}. */
  get watchable(): boolean {
    const chain = this.#chain;
    if (!chain || chain.stale) return false;
    // The display keeps one image, and gives back each other one when it shows the next.
    return this.source === "blocking" && chain.mode === "fifo" && chain.ready.length < chain.imageCount - 1;
  }

  /** Sleeps where the display will wake the loop, or with no time only looks. `false` if nothing woke it. */
  *watch(milliseconds: number, action: string): Steps<boolean> {
    const chain = this.#chain!;
    chain.lifetime.hold();
    try {
      return (yield* this.#acquire(chain, 0, action)) ||
        milliseconds > 0 && (yield* this.#acquire(chain, milliseconds, action));
    } finally {
      chain.lifetime.release();
    }
  }

  /** Reports what the sources have seen by now. */
  collect(action: string): void {
    this.#window.collect(action);
  }

  /** An image that has to be waited for is that of the oldest present, and comes back as the next one is shown. */
  *#acquire(chain: Chain, milliseconds: number, action: string): Steps<boolean> {
    const had = chain.ready.length;
    const done = yield* chain.acquire(slice(milliseconds), action);
    const now = performance.now();
    const watched = chain.ready.length > had && (milliseconds > 0 || now - this.#lastRefused < FRESH);
    const { sources } = this.#window;
    const oldest = sources.lastId - (chain.imageCount - had) + 1;
    if (watched && this.source === "blocking") sources.see(oldest + 1, now);
    this.#lastRefused = done ? -Infinity : now;
    return done;
  }
}

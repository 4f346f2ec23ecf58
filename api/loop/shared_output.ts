import type { Display, DisplayMode } from "../../pacing/display/display.ts";
import type { DisplaySource } from "../../pacing/display/sightings.ts";
import type { Check } from "../core/check.ts";
import type { Steps } from "../core/steps.ts";
import type { Output } from "./output.ts";

/** A swapchain or a canvas. */
interface Target {
  readonly mode: DisplayMode;
  claimed: boolean;
}

/** What sees its frames at the display, and tells one loop of them. */
interface Watch {
  readonly source: DisplaySource;
  set limit(limit: DisplaySource);
  display: Display | undefined;
  collect(action: string): void;
}

/** One loop's side of an output that several loops may take turns on. */
export abstract class SharedOutput implements Output {
  readonly #target: Target;
  readonly #watch: Watch;
  readonly #limit: DisplaySource;

  /** `limit` is the best source that this loop may use. */
  constructor(target: Target, watch: Watch, limit: DisplaySource) {
    this.#target = target;
    this.#watch = watch;
    this.#limit = limit;
    // So that its source reads true before the first frame.
    if (!target.claimed) watch.limit = limit;
  }

  get screen(): Output["screen"] {
    return { mode: this.#target.mode, source: this.#watch.source };
  }

  get claimed(): boolean {
    return this.#target.claimed;
  }

  set claimed(claimed: boolean) {
    this.#target.claimed = claimed;
  }

  acquire(display: Display, check: Check): Steps<boolean> {
    const watch = this.#watch;
    if (watch.display !== display) display.interrupt();
    watch.display = display;
    watch.limit = this.#limit;
    return this.awaitImage(check);
  }

  collect(action: string): void {
    this.#watch.collect(action);
  }

  abstract present(index: number, synchronous: boolean, action: string): boolean;

  protected abstract awaitImage(check: Check): Steps<boolean>;
}

import type { Display, DisplayMode } from "../../pacing/display/display.ts";
import type { DisplaySource } from "../../pacing/display/sightings.ts";
import type { Check } from "../core/check.ts";
import type { Steps } from "../core/steps.ts";

/** What each of Vulkan's present modes means to a pacer. */
export const DISPLAY_MODES = {
  "fifo": "fifo",
  "fifo-relaxed": "fifo",
  "mailbox": "mailbox",
  "immediate": "immediate",
} as const satisfies Record<string, DisplayMode>;

/** Where a loop's frames go: our swapchain, WebGPU's canvas, or a script's own calls. */
export interface Output {
  /** How its display takes frames, and the best source that sees them there. Absent if it has no display. */
  readonly screen: { readonly mode: DisplayMode; readonly source: DisplaySource } | undefined;
  /** Set by a loop from the start of a frame's wait to that frame's end, to keep other loops out. */
  claimed: boolean;
  /** Waits until there is somewhere to draw, and gives `false` if the window is hidden. Sightings go to `display`. */
  acquire(display: Display | undefined, check: Check): Steps<boolean>;
  /** Says whether there was anything to present. A script that is `synchronous` may never give a timer its turn. */
  present(index: number, synchronous: boolean, action: string): boolean;
  /** Reports what has been seen of the display by now, without waiting. */
  collect(action: string): void;
  /** There while the display is seen only by a loop that sleeps in this. */
  readonly watcher?: Watcher;
}

export interface Watcher {
  /**
   * Sleeps where the display will wake the loop, or with no time only looks. `false` if it slept for the whole time.
   */
  watch(milliseconds: number, action: string): Steps<boolean>;
}

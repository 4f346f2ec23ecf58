import type { Commands } from "../commands/commands.ts";
import type { Submission } from "../commands/submission.ts";
import type { PacerState } from "./pacer_state.ts";

/** One pass of a paced loop. It starts at the moment to read input. */
export class Frame implements Disposable {
  /** Its number in this pacer, from 0. */
  readonly index: number;
  /** `false` while the swapchain's window is minimised or hidden. Such frames come slowly, and draw nothing into it. */
  readonly visible: boolean;
  /**
   * When it is expected on screen, in milliseconds on the clock of `performance.now()`. Draw the world as it will be
   * then. Offscreen, it is when the GPU should have finished it.
   */
  readonly displayTime: number;
  /** The milliseconds from the last frame's `displayTime` to this one's, or 0 in the first frame. Move things by this. */
  readonly deltaTime: number;
  readonly #state: PacerState;

  /** @ignore */
  constructor(state: PacerState) {
    this.index = state.index;
    this.visible = state.visible;
    this.displayTime = state.schedule.animation.time;
    this.deltaTime = state.schedule.animation.step;
    this.#state = state;
  }

  /** Records and submits, as {@linkcode Queue.submit} does. A frame may do so any number of times. */
  submit(record: (commands: Commands) => void): Submission {
    return this.#state.submit(this.index, record);
  }

  /** Ends the frame, and presents it if it drew into the swapchain. Doing so again is harmless. */
  end(): void {
    this.#state.end(this.index);
  }

  /** Calls {@linkcode end}, for `using`. */
  [Symbol.dispose](): void {
    this.end();
  }
}

import type { Window } from "../../api/glfw/mod.ts";

const MAX_FRAMES = 100_000;

/** The compositor's own word on when each frame of a window was shown. A process may have one. */
export class Judge {
  readonly #c = Deno.dlopen(".cache/judge.so", {
    judge_open: { parameters: ["pointer"], result: "i32" },
    judge_ask: { parameters: ["pointer", "buffer"], result: "void" },
    judge_poll: { parameters: [], result: "void" },
    judge_now: { parameters: [], result: "f64" },
    judge_refresh: { parameters: [], result: "f64" },
  }).symbols;
  readonly #surface: Deno.PointerValue;
  readonly #shown = new Float64Array(MAX_FRAMES);
  /** The compositor's clock less ours. */
  readonly #offset: number;

  constructor(win: Window) {
    const { symbols: glfw } = Deno.dlopen("libglfw.so.3", {
      glfwGetWaylandDisplay: { parameters: [], result: "pointer", optional: true },
      glfwGetWaylandWindow: { parameters: ["pointer"], result: "pointer", optional: true },
    });
    const display = glfw.glfwGetWaylandDisplay?.();
    if (!display) throw new Error("The window is not on Wayland. That takes GLFW 3.4, or Debian's libglfw3-wayland");
    if (!this.#c.judge_open(display)) throw new Error("The compositor lacks wp_presentation");
    this.#surface = glfw.glfwGetWaylandWindow!(win.handle);
    this.#offset = Math.max(...Array.from({ length: 100 }, () => this.#c.judge_now() - performance.now()));
  }

  /** The milliseconds between refreshes, or 0 before any frame was shown. */
  get refresh(): number {
    return this.#c.judge_refresh();
  }

  /** Call it just before a frame is presented. */
  ask(index: number): void {
    if (index >= MAX_FRAMES) throw new RangeError(`The judge follows at most ${MAX_FRAMES} frames`);
    this.#c.judge_ask(this.#surface, this.#shown.subarray(index));
  }

  /** Takes in the answers that have come. */
  poll(): void {
    this.#c.judge_poll();
  }

  /** When a frame was shown, on the clock of `performance.now()`. Nothing, if it was discarded or is still to come. */
  shown(index: number): number | undefined {
    return this.#shown[index] > 0 ? this.#shown[index] - this.#offset : undefined;
  }
}

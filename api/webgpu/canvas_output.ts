import type { DisplaySource } from "../../pacing/display/sightings.ts";
import type { Check } from "../core/check.ts";
import type { Steps } from "../core/steps.ts";
import { SharedOutput } from "../loop/shared_output.ts";
import type { CanvasState } from "./canvas_state.ts";

/** A canvas, as a loop's output. */
export class CanvasOutput extends SharedOutput {
  readonly #canvas: CanvasState;

  constructor(canvas: CanvasState, limit: DisplaySource) {
    super(canvas, canvas.watch, limit);
    this.#canvas = canvas;
  }

  present(index: number, synchronous: boolean, action: string): boolean {
    return this.#canvas.end(index, synchronous, action);
  }

  protected awaitImage(check: Check): Steps<boolean> {
    return this.#canvas.begin(check.action);
  }
}

import { ClockGovernor } from "../../pacing/governor.ts";
import type { PerfHint } from "../../pacing/perf_hint.ts";
import type { HintLevel, PerfHints } from "../extensions/perf_hints.ts";

/** The perf hint that a pacer holds while it runs: a fixed one, or the governor's. */
export class ClockHint {
  readonly #hints: PerfHints;
  readonly #setting: PerfHint | "auto";
  #governor: ClockGovernor | undefined;
  #level: HintLevel | undefined;
  /** What the driver has yet to be told. */
  #wanted: PerfHint | undefined;

  constructor(hints: PerfHints, setting: PerfHint | "auto") {
    this.#hints = hints;
    this.#setting = setting;
  }

  observe(gpuTime: number, maxFps: number): void {
    if (this.#setting !== "auto" || maxFps === 0) return;
    this.#wanted = (this.#governor ??= new ClockGovernor()).update(gpuTime, 1000 / maxFps) ?? this.#wanted;
  }

  /** Tells the driver of a change, if there is one. With no cap there is no deadline, so the governor lets go. */
  apply(maxFps: number, action: string): void {
    if (this.#setting === "auto" && maxFps === 0) return this.release();
    const hint = this.#setting === "auto" || this.#level ? this.#wanted : this.#setting;
    if (hint === undefined) return;
    if (this.#level) this.#hints.set(this.#level, hint, action);
    else this.#level = this.#hints.push(hint, action);
    this.#wanted = undefined;
  }

  release(): void {
    const level = this.#level;
    this.#level = this.#governor = this.#wanted = undefined;
    if (level) this.#hints.remove(level);
  }
}

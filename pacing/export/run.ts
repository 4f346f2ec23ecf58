import { checkArray, checkFrames, isObject, show } from "../check.ts";
import type { FrameTiming } from "../frame_timing.ts";

/** A named series of frames to export. */
export interface Run {
  /** The label to show. It is always treated as plain text. */
  name: string;
  /** Consecutive frames, oldest first. */
  frames: readonly FrameTiming[];
}

/** Throws unless `runs` is an array of {@link Run}s. */
export function checkRuns(runs: unknown, action: string): asserts runs is readonly Run[] {
  checkArray(runs, action, "runs");
  for (const [i, run] of runs.entries()) {
    if (!isObject(run)) throw new TypeError(`Cannot ${action}: runs[${i}] must be { name, frames }, got ${show(run)}`);
    if (typeof run.name !== "string") {
      throw new TypeError(`Cannot ${action}: runs[${i}].name must be a string, got ${show(run.name)}`);
    }
    checkFrames(run.frames, action, `runs[${i}].frames`);
  }
}

/** Spells out as `\uXXXX` whatever would break a line, a terminal or an XML parser. */
export function printable(name: string): string {
  return name.replace(
    /[\p{Control}\p{Surrogate}\u2028\u2029\ufffe\uffff]/gu,
    (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}

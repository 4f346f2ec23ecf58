import type { FrameTiming } from "./frame_timing.ts";

const FRAME_FIELDS = ["index", "waitStart", "input", "submit", "end", "gpuStart", "gpuEnd", "gpuTime"] as const;

/** Words a value for the end of an error message. */
export function show(value: unknown): string {
  if (typeof value === "string") return JSON.stringify(value);
  if (typeof value === "bigint") return `${value}n`;
  if (typeof value === "function") return "a function";
  if (Array.isArray(value)) return "an array";
  return isObject(value) ? "an object" : String(value);
}

/** Whether properties can be read from `value`. */
export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null;
}

/** The error for a bad number: a `RangeError`, or a `TypeError` if it is no number at all. */
export function numberError(value: unknown, complaint: string): Error {
  return new (typeof value === "number" ? RangeError : TypeError)(`${complaint}, got ${show(value)}`);
}

/** Throws unless `value` is an array. */
export function checkArray(value: unknown, action: string, field: string): asserts value is readonly unknown[] {
  if (!Array.isArray(value)) throw new TypeError(`Cannot ${action}: ${field} must be an array, got ${show(value)}`);
}

/** Throws unless `frames` is an array of complete frame timings. */
export function checkFrames(frames: unknown, action: string, field: string): asserts frames is readonly FrameTiming[] {
  checkArray(frames, action, field);
  for (const [i, frame] of frames.entries()) {
    if (!isObject(frame)) {
      throw new TypeError(`Cannot ${action}: ${field}[${i}] must be a frame timing, got ${show(frame)}`);
    }
    for (const key of FRAME_FIELDS) {
      if (Number.isFinite(frame[key])) continue;
      throw numberError(frame[key], `Cannot ${action}: ${field}[${i}].${key} must be a finite number`);
    }
  }
}

import { checkArray, isObject, numberError, show } from "./check.ts";

/**
 * A constraint on the GPU clock. `"min"` and `"max"` pin it, `"default"` leaves it to the platform, and `{ scale }`
 * keeps it from falling below that percentage of the top frequency, rounded down to a step that the device has.
 */
export type PerfHint = "default" | "min" | "max" | { readonly scale: number };

/** Throws unless `hint` is a {@link PerfHint}. `action` completes "Cannot ..." in the message. */
export function checkPerfHint(hint: unknown, action: string): asserts hint is PerfHint {
  if (hint === "default" || hint === "min" || hint === "max") return;
  if (!isObject(hint)) {
    throw new TypeError(`Cannot ${action}: hint must be "default", "min", "max" or { scale }, got ${show(hint)}`);
  }
  for (const key in hint) {
    if (key !== "scale") throw new TypeError(`Cannot ${action}: each key of hint must be "scale", got ${show(key)}`);
  }
  const { scale } = hint;
  if (typeof scale !== "number" || !Number.isInteger(scale) || scale < 0 || scale > 100) {
    throw numberError(scale, `Cannot ${action}: scale must be an integer from 0 to 100`);
  }
}

/**
 * The range of clock frequencies left to the platform, by the ranking and rounding of `VK_QCOM_queue_perf_hint`.
 *
 * @param hints The hint of every active queue on the device, in any process.
 * @param frequencies The device's clock steps, in any order and any unit.
 */
export function resolvePerfHints(
  hints: readonly PerfHint[],
  frequencies: readonly number[],
): { min: number; max: number } {
  const action = "resolve perf hints";
  checkArray(hints, action, "hints");
  for (const hint of hints) checkPerfHint(hint, action);
  checkFrequencies(frequencies, action);

  const steps = frequencies.toSorted((a, b) => a - b);
  const lowest = steps[0];
  const highest = steps[steps.length - 1];
  if (hints.includes("max")) return { min: highest, max: highest };
  if (hints.length > 0 && hints.every((hint) => hint === "min")) return { min: lowest, max: lowest };

  const scale = hints.reduce((top, hint) => typeof hint === "object" ? Math.max(top, hint.scale) : top, 0);
  // A step exactly on the limit counts, though in floating point 29 / 100 * 100 falls just short of 29.
  const limit = scale / 100 * highest * (1 + 4 * Number.EPSILON);
  return { min: steps.findLast((step) => step <= limit) ?? lowest, max: highest };
}

function checkFrequencies(frequencies: readonly number[], action: string): void {
  checkArray(frequencies, action, "frequencies");
  if (frequencies.length === 0) throw new RangeError(`Cannot ${action}: frequencies must be one or more, got none`);
  for (const [i, frequency] of frequencies.entries()) {
    if (Number.isFinite(frequency) && frequency > 0) continue;
    throw numberError(frequency, `Cannot ${action}: frequencies[${i}] must be a positive finite number`);
  }
}

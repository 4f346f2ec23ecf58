/**
 * A constraint on the GPU clock. `"min"` and `"max"` pin it, `"default"` leaves it to the platform, and `{ scale }`
 * keeps it from falling below that percentage of the top frequency, rounded down to a step that the device has.
 */
export type PerfHint = "default" | "min" | "max" | { readonly scale: number };

/** The range of `frequencies` that is left to the platform under the `hints` of all active queues. */
export function clockRange(hints: readonly PerfHint[], frequencies: readonly number[]): { min: number; max: number } {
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

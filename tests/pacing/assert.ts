import { assert } from "@std/assert";

/** Asserts that `value` is from `low` to `high`, and says what it was if not. */
export function assertBetween(value: number, low: number, high: number): void {
  assert(value >= low && value <= high, `expected ${low} to ${high}, got ${value}`);
}

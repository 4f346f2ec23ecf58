import { assertEquals, assertThrows } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import fc from "fast-check";
import { Check } from "../../api/core/check.ts";
import { checkPerfHint, resolvePerfHints } from "../../api/extensions/perf_hints.ts";

const STEPS = [700, 200, 1000, 550, 400];

describe("resolvePerfHints", () => {
  it("gives the four examples of the extension's proposal", () => {
    assertEquals(resolvePerfHints(["min", "default", { scale: 50 }, "max"], STEPS), { min: 1000, max: 1000 });
    assertEquals(resolvePerfHints(["min", "default"], STEPS), { min: 200, max: 1000 });
    assertEquals(resolvePerfHints(["min", "default", { scale: 25 }, { scale: 60 }], STEPS), { min: 550, max: 1000 });
    assertEquals(resolvePerfHints(["min", "min"], STEPS), { min: 200, max: 200 });
  });

  it("leaves the whole range with no hints, or with a scale below the lowest step", () => {
    assertEquals(resolvePerfHints([], STEPS), { min: 200, max: 1000 });
    assertEquals(resolvePerfHints(["min", { scale: 0 }], STEPS), { min: 200, max: 1000 });
  });

  it("keeps a step that is exactly on the limit, in any unit", () => {
    for (const unit of [(n) => n, (n) => n / 100, (n) => n * 17e6]) {
      const steps = Array.from({ length: 100 }, (_, i) => unit(i + 1));
      for (let scale = 1; scale <= 100; scale++) assertEquals(resolvePerfHints([{ scale }], steps).min, unit(scale));
    }
  });

  it("agrees with a naive model in whole numbers", () => {
    const ranking = ["min", "default", ...Array.from({ length: 101 }, (_, scale) => ({ scale })), "max"];
    const ranks = fc.array(fc.oneof(fc.constantFrom(0, 1), fc.nat(ranking.length - 1)), { minLength: 1, maxLength: 4 });
    const step = fc.oneof(fc.integer({ min: 1, max: 100 }), fc.integer({ min: 1, max: 2e9 }));
    const property = fc.property(ranks, fc.array(step, { minLength: 1 }), (ranks, steps) => {
      const winner = ranking[Math.max(...ranks)];
      const [low, high] = [Math.min(...steps), Math.max(...steps)];
      const allowed = steps.filter((step) => BigInt(step) <= BigInt(winner.scale ?? 0) * BigInt(high) / 100n);
      assertEquals(resolvePerfHints(ranks.map((rank) => ranking[rank]), Object.freeze(steps)), {
        min: winner === "max" ? high : Math.max(low, ...allowed),
        max: winner === "min" ? low : high,
      });
    });
    fc.assert(property, { seed: 1, numRuns: 1000 });
  });

  it("refuses bad input", () => {
    assertThrows(() => resolvePerfHints("max", STEPS), TypeError, 'hints must be an array, got "max"');
    assertThrows(() => resolvePerfHints(["fast"], STEPS), TypeError, "Cannot resolve perf hints: hint must be");
    assertThrows(() => resolvePerfHints([]), TypeError, "frequencies must be an array, got undefined");
    assertThrows(() => resolvePerfHints([], []), RangeError, "frequencies must be one or more, got none");
    assertThrows(() => resolvePerfHints([], [1, "2"]), TypeError, "frequencies[1] must be a positive finite number");
    for (const step of [0, -1, NaN, Infinity]) assertThrows(() => resolvePerfHints([], [step]), RangeError);
  });
});

describe("checkPerfHint", () => {
  it("refuses a key that it would ignore", () => {
    assertThrows(() => checkPerfHint({ scale: 50, type: "min" }, new Check("set perf hint")), TypeError, 'got "type"');
  });

  it("names the action, the field and the value", () => {
    assertThrows(
      () => checkPerfHint({ scale: 120 }, new Check("set perf hint")),
      RangeError,
      "Cannot set perf hint: scale must be an integer from 0 to 100, got 120",
    );
  });

  it("tells a bad shape from a bad range", () => {
    for (const hint of [undefined, null, 50, "MAX", Symbol(), [], {}, { scale: "5" }, { scale: 5n }]) {
      assertThrows(() => checkPerfHint(hint, new Check("set perf hint")), TypeError, "Cannot set perf hint");
    }
    for (const scale of [-1, 101, 0.5, NaN]) {
      assertThrows(() => checkPerfHint({ scale }, new Check("set perf hint")), RangeError);
    }
  });
});

import { assertAlmostEquals, assertEquals, assertThrows } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import fc from "fast-check";
import { History } from "../../pacing/history.ts";
import { SlidingWindow } from "../../pacing/sliding_window.ts";
import { summarizeFrames } from "../../mod.ts";

function frame(index, input, gpuTime) {
  const submit = input + 2;
  return {
    index,
    waitStart: input - 1,
    input,
    submit,
    end: submit,
    gpuStart: submit,
    gpuEnd: submit + gpuTime,
    gpuTime,
  };
}

const constant = (ms) => ({ mean: ms, p50: ms, p95: ms, p99: ms, max: ms });

describe("summarizeFrames", () => {
  it("gives each duration's spread", () => {
    const stats = summarizeFrames(Array.from({ length: 100 }, (_, i) => frame(i, 10 * i, 100 - i)));
    assertEquals(stats, {
      frames: 100,
      fps: 100,
      onePercentLowFps: 100,
      latency: { mean: 52.5, p50: 52, p95: 97, p99: 101, max: 102 },
      cpuTime: constant(2),
      gpuTime: { mean: 50.5, p50: 50, p95: 95, p99: 99, max: 100 },
      waitTime: constant(1),
    });
  });

  it("takes the 1% low from the longest intervals", () => {
    const input = (i) => 10 * i + (i > 50 ? 20 : 0) + (i > 90 ? 40 : 0);
    const stats = summarizeFrames(Array.from({ length: 201 }, (_, i) => frame(i, input(i), 1)));
    assertEquals(stats.onePercentLowFps, 25);
    assertAlmostEquals(stats.fps, 200_000 / 2060);
  });

  it("gives zeros with too few frames", () => {
    const none = constant(0);
    const empty = {
      frames: 0,
      fps: 0,
      onePercentLowFps: 0,
      latency: none,
      cpuTime: none,
      gpuTime: none,
      waitTime: none,
    };
    assertEquals(summarizeFrames([]), empty);
    const { fps, onePercentLowFps, latency } = summarizeFrames([frame(0, 5, 3)]);
    assertEquals([fps, onePercentLowFps, latency], [0, 0, constant(5)]);
  });

  it("refuses what is not a list of frames", () => {
    assertThrows(
      () => summarizeFrames({}),
      TypeError,
      "Cannot summarize frames: frames must be an array, got an empty object",
    );
    assertThrows(() => summarizeFrames([null]), TypeError, "frames[0] must be a frame timing, got null");
    assertThrows(() => summarizeFrames([frame(0, 1, NaN)]), RangeError, "frames[0].gpuEnd must be a finite number");
  });
});

describe("bounded memory", () => {
  const series = [fc.integer({ min: 1, max: 6 }), fc.array(fc.nat(9), { minLength: 1, maxLength: 30, size: "max" })];

  it("History holds the latest frames, oldest first", () => {
    const property = fc.property(...series, (capacity, values) => {
      const history = new History(capacity);
      for (const value of values) history.add(value);
      assertEquals(history.frames(), values.slice(-capacity));
    });
    fc.assert(property, { seed: 1 });
  });

  it("SlidingWindow holds the latest samples, by age and by size", () => {
    const property = fc.property(...series, (capacity, values) => {
      const window = new SlidingWindow(capacity);
      for (const value of values) window.add(value);
      const held = values.slice(-capacity);
      assertEquals(held.map((_, i) => window.back(held.length - i)), held);
      assertEquals(held.map((_, i) => window.quantile(i / Math.max(held.length - 1, 1))), held.toSorted());
    });
    fc.assert(property, { seed: 1 });
  });
});

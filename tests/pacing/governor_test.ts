import { assert, assertEquals, assertNotEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import fc from "fast-check";
import { ClockGovernor } from "../../pacing/governor.ts";
import { Check } from "../../api/core/check.ts";
import { checkPerfHint } from "../../api/extensions/perf_hints.ts";
import { assertBetween } from "./assert.ts";
import { GPU_LOADS, simulateClocks } from "../../simulation/clocked_gpu.ts";

/** The hints returned over some frames of one GPU time, in a 10 ms frame. */
function hints(governor, gpuTime, frames) {
  return Array.from({ length: frames }, () => governor.update(gpuTime, 10)).filter(Boolean);
}

describe("ClockGovernor", () => {
  for (const [name, work] of Object.entries(GPU_LOADS)) {
    it(`misses few frames, and makes few calls, with: ${name}`, () => {
      const auto = simulateClocks(work, "auto");
      assertBetween(auto.missed, 0, Math.min(0.006, simulateClocks(work, "default").missed));
      assertBetween(auto.changes, 1, 240);
      if (!name.startsWith("Heavy")) assertBetween(auto.meanClock, 0, 0.8);
    });
  }

  it("saves the frames that the platform alone would miss", () => {
    const work = GPU_LOADS["Every 4th frame heavy, 4 and 9 ms"];
    assertBetween(simulateClocks(work, "default").missed, 0.2, 0.25);
    assertEquals(simulateClocks(work, "auto").missed, 0);
  });

  it("falls slowly to nothing under a light load, and rises at once on a miss", () => {
    const governor = new ClockGovernor();
    assertEquals(hints(governor, 1, 30), [{ scale: 100 }]);
    assertEquals(hints(governor, 1, 600).at(-1), { scale: 0 });
    assertEquals(hints(governor, 11, 1), [{ scale: 100 }]);
  });

  it("waits for a rise to show before rising again", () => {
    const governor = new ClockGovernor();
    hints(governor, 1, 600);
    assertEquals(hints(governor, 9.5, 4), [{ scale: 10 }]);
  });

  it("tries a step that failed less and less often", () => {
    const governor = new ClockGovernor();
    const failures = [];
    let scale = 100;
    for (let frame = 0; frame < 4000; frame++) {
      if (scale < 60) failures.push(frame);
      scale = governor.update(scale < 60 ? 11 : 7, 10)?.scale ?? scale;
    }
    assertBetween(failures.length, 3, 8);
    assert(failures.at(-1) - failures.at(-2) > 8 * (failures[1] - failures[0]));
  });

  it("returns only valid hints, and only when they change", () => {
    const phases = fc.array(fc.tuple(fc.double({ min: 0, max: 30, noNaN: true }), fc.nat(100)));
    const property = fc.property(phases, (phases) => {
      const governor = new ClockGovernor();
      const all = phases.flatMap(([gpuTime, frames]) => hints(governor, gpuTime, frames));
      for (const [i, hint] of all.entries()) {
        checkPerfHint(hint, new Check("hold hint"));
        assertNotEquals(hint, all[i - 1]);
      }
    });
    fc.assert(property, { seed: 1 });
  });
});

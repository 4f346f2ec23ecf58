import { assert, assertAlmostEquals, assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { compareTimes } from "../../cli/measure/statistics.ts";
import { interleave, judge } from "../../cli/measure/trials.ts";
import { seeded } from "../../simulation/loads.ts";

const bell = (random) => Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random());

/** Each makes a source of times, one for each trial in turn, that knows nothing of which condition is being tried. */
const NOISES = {
  "independent noise": (random) => () => Math.exp(0.1 * bell(random)),
  "steady drift": (random, at = 0) => () => (1 + at++ / 50) * Math.exp(0.05 * bell(random)),
  "noise that wanders": (random, level = 0) => () => Math.exp(level = 0.95 * level + 0.05 * bell(random)),
  "every other trial being slow": (random, at = 0) => () => (at++ % 2 ? 1.2 : 1) * Math.exp(0.02 * bell(random)),
  "rare long stalls": (random) => () => (random() < 0.01 ? 30 : 1) * Math.exp(0.05 * bell(random)),
  "a coarse clock": (random) => () => Math.round(10 + bell(random)),
};

/** The times of conditions that each take `factors` times as long as the noise alone would. */
function experiment(noise, factors, seed) {
  const random = seeded(seed);
  const next = noise(random);
  return interleave(factors.map((factor) => () => factor * next()), random);
}

/** So many experiments, each with its own seed. */
const experiments = (count, noise, factors) =>
  Promise.all(Array.from({ length: count }, (_, seed) => experiment(noise, factors, seed + 1)));

describe("comparing times", () => {
  it("has the interval of Wilcoxon's table", () => {
    // For ten pairs at 5%, the critical sum is 8, so the range runs from the ninth of the 55 pair means to the 47th.
    const logs = [1, 2, 4, 8, 16, 32, 64, 128, 256, 512];
    const { low, high } = compareTimes(logs.map((log) => Math.exp(log / 100)), Array(10).fill(1), 0.05);
    assertAlmostEquals(Math.log(low) * 100, (4 + 8) / 2);
    assertAlmostEquals(Math.log(high) * 100, (512 + 2) / 2);
  });

  it("claims nothing from too few pairs, or from times of 0", () => {
    assertEquals(compareTimes([9, 9, 9], [1, 1, 1], 0.05).standsOut, false);
    const zeros = Array(24).fill(0);
    assertEquals(compareTimes(zeros, zeros, 0.05), { ratio: 1, low: 1, high: 1, standsOut: false });
  });

  it("does not call a sure but tiny difference an effect", () => {
    const changes = judge([1, 1.04, 0.96, 1.06, 0.94].map((time) => Array(24).fill(time))).slice(1);
    assertEquals(changes.map(({ change }) => change.standsOut), [false, false, true, true]);
  });

  it("widens each range as more comparisons share the risk", async () => {
    const times = await experiment(NOISES["independent noise"], Array(7).fill(1), 1);
    const [one, ofSix] = [times.slice(0, 2), times].map((some) => judge(some)[1].change);
    assert(ofSix.low < one.low && ofSix.high > one.high);
  });

  for (const [name, noise] of Object.entries(NOISES)) {
    it(`misses the true ratio no more often than it risks, under ${name}`, async () => {
      const misses = (await experiments(1000, noise, [1, 2]))
        .map(([baseline, times]) => compareTimes(times, baseline, 0.1))
        .filter(({ low, high }) => low > 2 + 1e-9 || high < 2 - 1e-9).length;
      // 100 are expected, give or take 10. Far fewer would be power thrown away, which only ties excuse.
      assert(misses < 130 && (misses > 65 || name === "a coarse clock"), `${misses} of 1000`);
    });

    it(`finds a change of a third, and no change beside it, under ${name}`, async () => {
      const verdicts = (await experiments(100, noise, [1, 2 / 3, 1, 1, 1, 1, 1]))
        .map((times) => judge(times).slice(1).map(({ change }) => change.standsOut));
      const found = verdicts.filter(([real]) => real).length;
      assert(found >= 95, `${found} of 100`);
      assertEquals(verdicts.filter(([, ...unreal]) => unreal.includes(true)), []);
    });
  }
});

import { assertAlmostEquals } from "@std/assert";
import { it } from "@std/testing/bdd";
import { Grid } from "../../pacing/display/grid.ts";
import { Lead } from "../../pacing/display/lead.ts";
import { Load } from "../../pacing/display/load.ts";

const PERIOD = 20;

/** A frame that is aimed at the refresh with this number, and is ready `slack` before it. */
function frame(number, slack, purpose) {
  const refresh = number * PERIOD;
  return { ready: refresh - slack, work: 1, held: 0, plan: { refresh, purpose } };
}

/** A lead whose latch is 40 ms so far, and a way to show it frames, of which the last is seen `late`. */
function start() {
  const lead = new Lead();
  const see = (presents, { turn = presents.at(-1).plan.refresh, late = 0 } = {}) =>
    lead.add({ time: turn + late, turn, presents }, new Grid(PERIOD, 0.5, 0), { queued: true, load: new Load() });
  see([frame(10, 40, "aimed")]);
  return { lead, see };
}

for (const behind of [0, 1, 2]) {
  it(`a trial that is on time shortens the latch, if the frame that is seen is ${behind} behind it`, () => {
    const { lead, see } = start();
    see([frame(11, 30, "trial"), ...Array.from({ length: behind }, (_, i) => frame(12 + i, 41, "aimed"))]);
    assertAlmostEquals(lead.latch.length, 30);
  });
}

it("trials that an earlier frame pushed to a later refresh do not end the search", () => {
  const { lead, see } = start();
  for (let number = 11; number < 21; number += 2) see([frame(number, 30, "trial")], { turn: (number + 1) * PERIOD });
  assertAlmostEquals(lead.latch.trial(22 * PERIOD), 30);
});

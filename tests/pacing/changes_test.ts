import { assertAlmostEquals, assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { breaks, dividingCap, raisedCap, slowCompositor, spikes, unevenGpu } from "../../simulation/changes.ts";
import { restarting, vsync } from "../../simulation/screen.ts";
import { assertBetween } from "./assert.ts";

const REFRESH = 1000 / 60;
const BREAKS = {
  "rests of 300 ms": {},
  "rests inside frames": { inside: true },
  "rests of two refreshes": { burst: 10, length: 40 },
  "pauses of 2 s": { burst: 30, length: 2000 },
  "resizes": { burst: 10, length: 8, announced: true },
};

for (const source of ["present-timing", "present-wait", "blocking"]) {
  describe(`a loop whose display is known by ${source}`, () => {
    // The blocking source sees nothing until the queue has filled, which short bursts never make it do.
    const cases = source === "blocking" ? BREAKS : { ...BREAKS, "rests from its start": { from: 0 } };
    for (const [name, options] of Object.entries(cases)) {
      it(`stays within a refresh of its steady latency through ${name}, and counts no miss`, () => {
        for (const show of [vsync(60), restarting(60, 7)]) {
          const { steady, worst, invented } = breaks(source, { ...options, show });
          assertBetween(worst - steady, 0, REFRESH);
          assertEquals(invented, 0);
        }
      });
    }

    it("keeps an even beat within 2 s of every start, under any cap that divides the rate", () => {
      for (const [hz, maxFps] of [[120, 60], [240, 60], [144, 48], [120, 30], [60, 30], [60, 20], [60, 15]]) {
        assertBetween(dividingCap(source, hz, maxFps), 0, 0.035);
      }
    });

    it("keeps that beat on a compositor that goes idle between frames, and so shows each when it comes", () => {
      for (const [hz, maxFps] of [[120, 60], [60, 30]]) {
        assertBetween(dividingCap(source, hz, maxFps, restarting), 0, 0.01);
      }
    });

    it("steps by a refresh from the second frame after a cap goes from 5 to 60", () => {
      for (const step of raisedCap(source).slice(1, 8)) assertAlmostEquals(step, REFRESH, 0.5);
    });

    it("follows a compositor that lengthens its latch after a slow frame, and then shortens it again", () => {
      for (const slow of [5, 10, 14]) {
        const { before, after, shown } = slowCompositor(source, slow);
        assertAlmostEquals(after, before, 1);
        assertBetween(shown, 0.99, 1.002);
      }
    });

    it("settles within three spikes: on every frame up to the default bias, and on latency at a bias of 1", () => {
      for (const bias of [0, 0.5, 1]) {
        const { early, late, lost } = spikes(source, bias);
        assertAlmostEquals(early, late, 1);
        if (bias < 1) assertEquals(lost, 0);
        assertBetween(late, 0, bias < 1 ? 36 : 4);
      }
    });

    it("keeps the 99th percentile within a refresh of the median when GPU time is 14 ms ± 30%", () => {
      for (const seed of [1, 2, 3]) {
        const { p50, p99, throughput } = unevenGpu(source, seed);
        assertBetween(p50, 0, 25);
        assertBetween(p99 - p50, 0, REFRESH);
        assertBetween(throughput, 0.99, 1.002);
      }
    });
  });
}

it("offscreen, a loop steps by the new interval from the second frame after its cap is raised", () => {
  for (const step of raisedCap(undefined).slice(1)) assertAlmostEquals(step, REFRESH, 0.5);
});

import { assert, assertAlmostEquals, assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { assertBetween } from "./assert.ts";
import { jittery, noisy, repeating, steady } from "../../simulation/loads.ts";
import { fps, quantile, simulate, unpaced, vsync } from "../../simulation/simulator.ts";

const REFRESH = 1000 / 60;
const load = (cpu, gpu) => ({ cpu: jittery(steady(cpu), 0.03), gpu: jittery(steady(gpu), 0.03) });
const toScreen = (frames) => quantile(frames.map((frame) => frame.shown - frame.input), 0.5);

/** A screen that is one thing until 5 s into the run, and then another. */
const switching = (before, after) => (ready, previous) => (ready < 6000 ? before : after)(ready, previous);

for (const presentWait of [true, false]) {
  describe(`a FIFO display ${presentWait ? "with" : "without"} present-wait`, () => {
    const on = (show, scenario) => ({ ...load(2, 3), frames: 1200, screen: { show, presentWait }, ...scenario });
    const tail = (scenario) => simulate(scenario).frames.slice(-400);

    it("shows input a refresh or more sooner than unpaced, at the full rate", () => {
      const noisyLoad = { cpu: noisy(steady(2)), gpu: noisy(steady(3)) };
      for (const work of [load(0.2, 0.3), noisyLoad, load(4, 8), { counter: null }]) {
        for (const images of [3, 4]) {
          const scenario = { ...on(vsync(60), work), screen: { show: vsync(60), presentWait, images } };
          const frames = tail(scenario);
          assertBetween(toScreen(tail(unpaced(scenario))) - toScreen(frames), 0.99 * REFRESH, Infinity);
          assertBetween(fps(frames), 59.6, 60.1);
        }
      }
    });

    it("finishes a light frame about half a refresh before it is shown", () => {
      const spare = tail(on(vsync(60))).map((frame) => frame.shown - frame.gpuEnd);
      assertBetween(quantile(spare, 0.5) / REFRESH, 0.45, 0.55);
    });

    it("shows input sooner as the bias rises", () => {
      const runs = [0, 0.5, 1].map((bias) => tail(on(vsync(60), { configure: (s) => s.latencyBias = bias })));
      assert(toScreen(runs[0]) > toScreen(runs[1]) && toScreen(runs[1]) > toScreen(runs[2]));
      for (const frames of runs) assertBetween(fps(frames), 59.5, 60.1);
    });

    it("learns the refresh interval", () => {
      for (const hz of [30, 59.94, 144, 240]) {
        const { schedule, frames } = simulate(on(vsync(hz, 0.2), load(0.5, 1)));
        assertAlmostEquals(schedule.refreshInterval, 1000 / hz, 0.03);
        assertBetween(fps(frames.slice(50)) / hz, 0.99, 1.001);
      }
    });

    it("overlaps frames that would not fit in one refresh", () => {
      for (const work of [load(8, 10), load(13, 4), load(12, 14), { ...load(8, 10), counter: null }]) {
        const scenario = on(vsync(60), work);
        assertBetween(fps(tail(scenario)), 59.5, 60.1);
        assertBetween(toScreen(tail(scenario)), 0, toScreen(tail(unpaced(scenario))) + 0.1);
      }
    });

    it("follows a load that grows and shrinks", () => {
      const { frames } = simulate(on(vsync(60), { cpu: steady(6), gpu: repeating([2, 13], 400) }));
      assertBetween(fps(frames.slice(405, 800)), 59.8, 60.1);
      assertBetween(toScreen(frames.slice(900)), 0, REFRESH);
    });

    it("does not slow a GPU that cannot make every refresh", () => {
      for (const gpu of [steady(20), steady(2 * REFRESH), (frame) => frame < 300 ? 3 : 22]) {
        const scenario = on(vsync(60), { cpu: steady(4), gpu: jittery(gpu, 0.03) });
        assertBetween(fps(tail(scenario)) / fps(tail(unpaced(scenario))), 0.97, 1.05);
      }
    });

    it("does not take the pace of a slow GPU for the refresh rate", () => {
      for (const show of [vsync(144), (ready) => ready]) {
        for (const [counter, share] of [[undefined, 0.98], [null, 0.95]]) {
          const scenario = on(show, { ...load(4, 12), counter });
          assertEquals(simulate(scenario).schedule.refreshInterval, undefined);
          assertBetween(fps(tail(scenario)) / fps(tail(unpaced(scenario))), share, 1.01);
        }
      }
    });

    it("does not take a halved rate for the refresh rate", () => {
      const { schedule, frames } = simulate(on(vsync(60), { gpu: (frame) => frame < 300 ? 2 * REFRESH : 3 }));
      assertAlmostEquals(schedule.refreshInterval, REFRESH, 0.05);
      assertBetween(fps(frames.slice(330)), 59.8, 60.1);
    });

    it("backs off from a compositor that latches early", () => {
      for (const latch of [9, 11, 14]) {
        assertBetween(fps(simulate(on(vsync(60, latch), { frames: 5000 })).frames), 59.7, 60.1);
      }
    });

    it("relearns on another monitor", () => {
      for (const [from, to] of [[60, 144], [144, 60], [60, 120], [120, 60], [60, 50], [60, 75]]) {
        const { schedule, frames } = simulate(on(switching(vsync(from), vsync(to)), { frames: 1600 }));
        assertAlmostEquals(schedule.refreshInterval, 1000 / to, 0.05);
        assertBetween(fps(frames.slice(-400)) / to, 0.99, 1.001);
      }
    });

    it("keeps up with a variable refresh rate", () => {
      const variable = (ready, previous) => Math.max(ready, previous + 1000 / 144);
      for (const work of [load(1, 2), load(4, 5), load(4, 10), { gpu: repeating([3, 12], 300) }]) {
        const scenario = on(variable, work);
        assertBetween(fps(tail(scenario)) / fps(tail(unpaced(scenario))), 0.97, 1.01);
      }
    });

    it("runs free when vsync goes away", () => {
      const { schedule, frames } = simulate(on(switching(vsync(60), (ready) => ready)));
      assertEquals(schedule.refreshInterval, undefined);
      assertBetween(fps(frames.slice(-400)), 0.97 * 1000 / 3, 1000 / 2.9);
    });

    it("leaves the rate to a cap below the refresh rate, and ignores one above", () => {
      for (const maxFps of [30, 48, 58, 59.94, 60, 90]) {
        const frames = tail(on(vsync(60), { configure: (s, frame) => s.maxFps = frame < 200 ? undefined : maxFps }));
        assertBetween(fps(frames) / Math.min(maxFps, 60), 0.998, 1.002);
        assertBetween(toScreen(frames), 0, 1.4 * REFRESH);
      }
    });

    it("recovers after the window is hidden for seconds", () => {
      for (const reset of [true, false]) {
        const { frames } = simulate(on(vsync(60), {
          pause: (frame) => frame === 200 ? 5000 : 0,
          configure: (schedule, frame) => reset && frame === 200 && schedule.resetDisplay(),
        }));
        assertAlmostEquals(frames[260].shown - frames[200].shown, 60 * REFRESH, 1e-6);
        assertBetween(toScreen(frames.slice(220, 230)), 0, REFRESH);
      }
    });

    it("lets the queue fill after a reset, or when it is not to follow the display", () => {
      const { schedule } = simulate(on(vsync(60), { frames: 50 }));
      assertEquals(schedule.presentDepth, 0);
      schedule.followDisplay = false;
      assertEquals(schedule.presentDepth, Infinity);
      schedule.followDisplay = true;
      schedule.resetDisplay();
      assertEquals([schedule.presentDepth, schedule.refreshInterval], [Infinity, undefined]);
    });
  });
}

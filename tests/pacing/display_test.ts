import { assert, assertAlmostEquals, assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { summarizeFrames } from "../../mod.ts";
import { quantile } from "../../pacing/median.ts";
import { jittery, noisy, repeating, spiking, steady, uniform } from "../../simulation/loads.ts";
import { dropping, restarting, stalling, variable, vsync } from "../../simulation/screen.ts";
import { fps, intervals, offBeat, simulate, toScreen, unpaced } from "../../simulation/simulator.ts";
import { assertBetween } from "./assert.ts";

const REFRESH = 1000 / 60;
const load = (cpu, gpu) => ({ cpu: jittery(steady(cpu), 0.03), gpu: jittery(steady(gpu), 0.03) });
const shown = (frames) => frames.filter((frame) => !Number.isNaN(frame.shown));
const tail = (scenario) => simulate(scenario).frames.slice(-400);
const capped = (maxFps) => ({ configure: (schedule) => schedule.maxFps = maxFps });

/** A screen that is one thing until 5 s into the run, and then another. */
const switching = (before, after) => (ready, previous) => (ready < 6000 ? before : after)(ready, previous);

for (const source of ["present-timing", "present-wait", "blocking"]) {
  const on = (show, scenario, screen) => ({
    ...load(2, 3),
    frames: 1000,
    screen: { show, source, ...screen },
    ...scenario,
  });

  describe(`a FIFO display, known by ${source},`, () => {
    it("shows input within 3 ms of the least possible after 3 s, at any rate and latch", () => {
      for (const [hz, latch] of [[30, 4], [60, 1], [60, 7], [60, 30], [144, 5.9], [240, 3.2], [240, 8]]) {
        for (const show of [vsync, restarting]) {
          const frames = simulate(on(show(hz, latch), { ...load(0.5, 0.5), frames: 9 * hz }, { images: 4 })).frames;
          // A loop that must watch for the display itself may have to start earlier by its own length.
          assertBetween(toScreen(frames.slice(3 * hz)) - 1 - latch, 0, source === "blocking" ? 4 : 3);
          assertBetween(fps(frames.slice(3 * hz)) / hz, 0.99, 1.002);
        }
      }
    });

    it("shows input a refresh or more sooner than unpaced, at the full rate", () => {
      const noisyLoad = { cpu: noisy(steady(2)), gpu: noisy(steady(3)) };
      for (const work of [load(0.2, 0.3), noisyLoad, load(4, 7), { counter: null }]) {
        for (const images of [3, 4]) {
          const scenario = on(vsync(60), work, { images });
          assertBetween(toScreen(tail(unpaced(scenario))) - toScreen(tail(scenario)), REFRESH, Infinity);
          assertBetween(fps(tail(scenario)), 59.5, 60.1);
        }
      }
    });

    it("shows input sooner as the bias rises", () => {
      const runs = [0, 0.5, 1].map((bias) => tail(on(vsync(60), { configure: (s) => s.latencyBias = bias })));
      assert(toScreen(runs[0]) > toScreen(runs[1]) && toScreen(runs[1]) > toScreen(runs[2]));
      for (const frames of runs) assertBetween(fps(frames), 59.4, 60.1);
    });

    it("learns the refresh through coarse timers and late wake-ups", () => {
      for (const lag of [uniform(0, 2), spiking(steady(0), 0.1, 5)]) {
        for (const hz of [59.94, 120, 165, 240]) {
          const scenario = on(vsync(hz), { ...load(0.5, 0.5), frames: 2000 }, { lag, images: 4 });
          const { display, frames } = simulate(scenario);
          assertAlmostEquals(display.period * hz / 1000, 1, 0.03);
          assertBetween(toScreen(tail(unpaced(scenario))) - toScreen(frames.slice(200)), 1000 / hz, Infinity);
          assertBetween(fps(frames.slice(200)) / hz, 0.99, 1.002);
        }
      }
    });

    it("loses no frames to late wake-ups that are as long as the time to spare", () => {
      for (let seed = 1; seed <= 4; seed++) {
        const screen = { lag: spiking(steady(0), 0.1, 5), images: 4 };
        const frames = simulate(on(vsync(165), { ...load(0.5, 0.5), frames: 2000, seed }, screen)).frames.slice(200);
        assertBetween(fps(frames) / 165, 0.99, 1.002);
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
      const { frames } = simulate(on(vsync(60), { cpu: steady(6), gpu: repeating([2, 13], 400), frames: 1600 }));
      assertBetween(fps(frames.slice(400, 800)), 59.4, 60.1);
      assertBetween(toScreen(frames.slice(900, 1200)), 0, REFRESH);
    });

    it("does not take the pace of a slow GPU for the refresh rate", () => {
      for (const show of [vsync(144), (ready) => ready]) {
        for (const [counter, share] of [[undefined, 0.98], [null, 0.95]]) {
          const scenario = on(show, { ...load(4, 12), counter });
          assertBetween(fps(tail(scenario)) / fps(tail(unpaced(scenario))), share, 1.01);
        }
      }
    });

    it("does not keep to a halved rate once the load allows the whole", () => {
      for (const slow of [30, 2 * REFRESH]) {
        const { display, frames } = simulate(on(vsync(60), { gpu: (frame) => frame < 300 ? slow : 3 }));
        assertAlmostEquals(display.period, REFRESH, 0.05);
        assertBetween(fps(frames.slice(330)), 59.4, 60.2);
      }
    });

    it("follows a latch that grows, and in time one that shrinks", () => {
      const longer = tail(on(switching(vsync(60, 2), vsync(60, 11))));
      assertBetween(fps(longer), 59.5, 60.1);
      assertBetween(toScreen(longer), 16, 22);
      assertBetween(toScreen(tail(on(switching(vsync(60, 24), vsync(60, 2)), { frames: 8000 }, { images: 4 }))), 7, 12);
    });

    it("relearns on another monitor", () => {
      for (const [from, to] of [[60, 144], [144, 60], [60, 120], [120, 60], [60, 50], [60, 75]]) {
        const { display, frames } = simulate(on(switching(vsync(from), vsync(to)), { frames: 1600 }));
        assertAlmostEquals(display.period, 1000 / to, 0.05);
        assertBetween(fps(frames.slice(-400)) / to, 0.99, 1.002);
      }
    });

    it("relearns on a slower monitor, where the load was too much for the faster one", () => {
      const cpu = (frame) => frame < 200 ? 1 : 10;
      const { display, frames } = simulate(on(switching(vsync(120), vsync(60)), { cpu, gpu: steady(1), frames: 1400 }));
      assertAlmostEquals(display.period, REFRESH, 0.05);
      assertBetween(toScreen(frames.slice(-400)), 12, REFRESH + 1);
    });

    it("runs free when vsync goes away", () => {
      const frames = tail(on(switching(vsync(60), (ready) => ready)));
      assertBetween(fps(frames), 0.97 * 1000 / 3, 1000 / 2.9);
    });

    it("keeps a cap near the refresh rate, or half of it, in phase and at its mean rate", () => {
      for (const maxFps of [30, 58, 59.94, 60, 61, 90]) {
        const frames = simulate(on(vsync(60, 7), { ...capped(maxFps), frames: 2500 })).frames.slice(300);
        assertBetween(fps(frames) / Math.min(maxFps, 60), 0.998, 1.002);
        assertBetween(toScreen(frames), 12, 15.5);
      }
    });

    it("finds the refreshes between those of a cap at a fraction of the rate, and then keeps an even beat", () => {
      for (const hz of [120, 180, 240]) {
        const frames = simulate(on(vsync(hz, 3), { ...capped(60), frames: 2000 })).frames.slice(200);
        assertBetween(offBeat(frames, REFRESH), 0, 0.01);
        assertBetween(toScreen(frames), 8, 12);
      }
    });

    it("keeps that beat between spikes, which starting earlier could not hide", () => {
      const cpu = (frame, random) => frame % 100 === 99 ? 20 : 1 + 3 * random();
      const frames = tail(on(vsync(120, 3), { ...capped(60), cpu, gpu: steady(0.2) }, { images: 4 }));
      assertBetween(offBeat(frames, REFRESH), 0, 0.05);
    });

    it("finds its phase under a cap at the refresh rate, wherever the loop starts", () => {
      // The blocking source may have to wait for the display to drift clear of the frames, as any real one does.
      const show = vsync(source === "blocking" ? 59.99 : 60, 7);
      for (let start = 0; start < REFRESH; start += 2) {
        const frames = tail(on(show, { ...capped(60), pause: (frame) => frame === 0 ? start : 0 }));
        assertBetween(toScreen(frames), 12, 15.5);
      }
    });

    it("leaves any other cap its even intervals", () => {
      for (const maxFps of [37, 48]) {
        const configure = (schedule, frame) => schedule.maxFps = frame < 200 ? undefined : maxFps;
        const errors = intervals(tail(on(vsync(60), { configure }))).map((interval) =>
          Math.abs(interval - 1000 / maxFps)
        );
        assertBetween(quantile(errors, 0.99), 0, 0.1);
      }
    });

    it("takes up the full rate at once when a cap is lifted", () => {
      const { frames } = simulate(on(vsync(60), { configure: (s, frame) => s.maxFps = frame < 300 ? 30 : undefined }));
      assertBetween(fps(frames.slice(305)), 59.4, 60.2);
    });

    it("paces again within a second of a long spell that it could not pace", () => {
      const spell = (frame) => frame >= 200 && frame < 3000;
      const SPELLS = [
        { configure: (schedule, frame) => schedule.maxFps = spell(frame) ? 37 : undefined },
        ...[20, 25, 40].map((slow) => ({ gpu: (frame) => spell(frame) ? slow : 3 })),
        { cpu: (frame) => spell(frame) ? 22 : 2 },
      ];
      for (const scenario of SPELLS) {
        const frames = simulate(on(vsync(60), { ...scenario, frames: 3200 })).frames.slice(3060);
        assertBetween(toScreen(frames), 6, 9);
        assertBetween(fps(frames), 59, 60.1);
      }
    });

    it("recovers within a few frames of a pause", () => {
      for (const interrupt of [true, false]) {
        const scenario = on(vsync(60), { pause: (frame) => frame === 300 ? 5000 : 0 });
        const { frames } = simulate({
          ...scenario,
          configure: (_, frame, display) => interrupt && frame === 300 && display.interrupt(),
        });
        assertAlmostEquals(frames[360].shown - frames[300].shown, 60 * REFRESH, 1e-6);
        assertBetween(toScreen(frames.slice(320, 330)), 0, REFRESH);
      }
    });

    it("steps the time to animate by in whole refreshes, paced or not", () => {
      const scenario = on(vsync(60, 7), { cpu: uniform(1, 6) });
      for (const frames of [tail(scenario), tail(unpaced(scenario))]) {
        for (const { deltaTime } of frames) {
          assertAlmostEquals(deltaTime, Math.max(1, Math.round(deltaTime / REFRESH)) * REFRESH, 0.2);
        }
        assertBetween(quantile(frames.map((frame) => Math.abs(frame.displayTime - frame.shown)), 0.9), 0, 0.5);
      }
    });

    it("tells when frames were shown and how many refreshes were missed, if it can know", () => {
      const { frames, reported } = simulate(on(vsync(60), { cpu: spiking(steady(2), 0.01, 60) }));
      const { displayLatency, missedRefreshes } = summarizeFrames(reported.slice(100, 900));
      if (source === "blocking") return assertEquals([displayLatency, missedRefreshes], [undefined, undefined]);
      assertAlmostEquals(displayLatency.p50, toScreen(frames.slice(100, 900)), 0.5);
      assertEquals(missedRefreshes, Math.round((frames[899].shown - frames[99].shown) / REFRESH) - 800);
      assert(missedRefreshes > 0);
    });
  });

  describe(`a variable display, known by ${source},`, () => {
    it("keeps the unpaced rate when the pacer is not told of it", () => {
      for (const work of [load(1, 2), load(4, 5), load(4, 10), { gpu: repeating([3, 12], 300) }]) {
        const scenario = on(variable(144), work);
        assertBetween(fps(tail(scenario)) / fps(tail(unpaced(scenario))), 0.98, 1.01);
      }
    });

    it("is capped just under its top rate when it is, so that no frame queues", () => {
      for (const hz of [60, 144, 240]) {
        const frames = tail(on(variable(hz), { ...load(1, 1), variableRefresh: true }));
        assertAlmostEquals(fps(frames), hz - hz * hz / 3600, hz * 0.005);
        assertBetween(toScreen(frames), 3, 3.2);
      }
    });

    it("finds its top rate anew when the swapchain is made again", () => {
      const configure = (_, frame, display) => frame === 500 && display.interrupt();
      const show = switching(variable(60), variable(144));
      assertAlmostEquals(fps(tail(on(show, { ...load(1, 1), variableRefresh: true, configure }))), 138.2, 1);
    });

    it("keeps a lower cap of the script's own, and its even intervals", () => {
      for (const [variableRefresh, seed] of [[true, 1], [false, 1], [false, 2], [false, 3]]) {
        const { frames } = simulate(on(variable(144), { ...capped(100), variableRefresh, seed, frames: 3000 }));
        assertAlmostEquals(fps(frames.slice(600)), 100, 0.3);
        assertBetween(quantile(intervals(frames).map((interval) => Math.abs(interval - 10)), 0.97), 0, 0.5);
      }
    });
  });

  if (source === "blocking") continue;
  it(`a compositor's own stalls, known by ${source}, are not taken for a longer latch`, () => {
    const STALLS = [spiking(steady(0), 0.08, 3.5), (frame) => frame % 100 < 4 ? 3 : 0];
    for (const [hz, latch] of [[60, 7], [144, 5.9], [240, 3.2]]) {
      for (const stall of STALLS) {
        const scenario = () => on(stalling(hz, latch, stall), { ...load(0.5, 0.5), frames: 1200 }, { images: 4 });
        assertBetween(toScreen(tail(scenario())) - 1 - latch, 0, 4);
        assertBetween(fps(tail(scenario())) / fps(tail(unpaced(scenario()))), 0.99, 1.01);
      }
    }
  });

  it(`a compositor's restart, known by ${source}, is not taken for a refresh between a cap's`, () => {
    for (let latch = 2; latch < 15; latch += 0.25) {
      // Without a reported period, a restart of just a half, a third or a quarter of a refresh cannot be told from one.
      if (source !== "present-timing" && latch > 8) break;
      const reports = source === "present-timing" ? () => REFRESH : undefined;
      const scenario = on(restarting(60, latch), { ...load(0.5, 0.5), ...capped(59.94), frames: 400 }, {
        reports,
        images: 4,
      });
      const { display, frames } = simulate(scenario);
      assertAlmostEquals(display.period, REFRESH, 0.1);
      assertBetween(toScreen(frames.slice(100)) - 1 - latch, 0, 3);
    }
  });

  it(`a busy machine, whose display is known by ${source}, costs the latency of its delays and few refreshes`, () => {
    for (const [hz, latch] of [[60, 7], [144, 5.9]]) {
      const scenario = () =>
        on(stalling(hz, latch, spiking(steady(0), 0.02, 4)), {
          ...load(1, 0.1),
          oversleep: spiking(steady(0), 0.05, 4),
          counter: null,
          frames: 3000,
        }, { images: 4 });
      const [paced, baseline] = [scenario(), unpaced(scenario())].map((run) => simulate(run).frames.slice(2 * hz));
      assertBetween(toScreen(paced) - 1.1 - latch, 0, 5);
      assertBetween(fps(paced) / fps(baseline), 0.994, 1.002);
    }
  });

  it(`a loop that fell just behind a display, known by ${source}, buys no reserve with those misses`, () => {
    const gpu = (frame) => frame > 50 && frame < 400 ? 0.75 : 0.2;
    const scenario = { cpu: steady(6.3), gpu, renderer: "serial", frames: 600 };
    const { frames } = simulate(on(restarting(144, 5.9), scenario, { images: 4 }));
    assertBetween(toScreen(frames.slice(450)), 12.3, 15);
  });

  it(`refreshes that a compositor, known by ${source}, drops by itself cost at most half a refresh of latency`, () => {
    for (const share of [0.005, 0.02, 0.05]) {
      const scenario = on(dropping(60, 2, share), { ...load(0.5, 0.5), frames: 2000 }, { images: 4 });
      assertBetween(toScreen(tail(scenario)) - 3, 0, 1.25 + REFRESH / 2);
    }
  });

  it(`a cap in mailbox, known by ${source}, keeps its rate and its phase to the display`, () => {
    for (const maxFps of source === "present-timing" ? [59.94, 60, 120, 144] : [59.94, 60]) {
      const scenario = on(vsync(60, 7), { ...load(1, 1), ...capped(maxFps), frames: 3000 }, { mode: "mailbox" });
      const frames = simulate(scenario).frames.slice(1000);
      assertBetween(fps(frames) / maxFps, 0.997, 1.002);
      assertBetween(fps(shown(frames)), 59.4, 60.1);
      assertBetween(toScreen(frames), 9, 12);
    }
  });
}

it("a display whose source reports another rate is followed at once", () => {
  const screen = {
    show: switching(vsync(60), vsync(120)),
    source: "present-timing",
    reports: (now) => now < 6000 ? REFRESH : REFRESH / 2,
  };
  assertBetween(fps(simulate({ ...load(1, 1), screen, frames: 500 }).frames.slice(310)), 117, 120.1);
});

for (const blocksIn of ["submit", "present"]) {
  it(`a driver that only blocks in the ${blocksIn} has that wait moved to before input`, () => {
    for (const hz of [60, 144]) {
      const scenario = { ...load(1, 1), frames: 1000, screen: { show: vsync(hz), source: "blocking", blocksIn } };
      assertBetween(toScreen(tail(unpaced(scenario))) - toScreen(tail(scenario)), 1000 / hz - 4, Infinity);
      assertBetween(fps(tail(scenario)) / hz, 0.995, 1.002);
    }
  });
}

it("with no grid to go by, one slow frame moves the time to animate by no further than it lasted", () => {
  for (const [show, mode] of [[variable(144), "fifo"], [vsync(60), "mailbox"]]) {
    const screen = { show, mode, source: "present-timing" };
    const { frames } = simulate({ cpu: (frame) => frame === 200 ? 500 : 9, gpu: steady(1), screen, frames: 240 });
    for (const { displayTime, input } of frames.slice(201)) assertBetween(displayTime - input, -20, 50);
  }
});

it("offscreen, the time to animate by moves more evenly than input is read, and stays with the GPU", () => {
  const frames = tail({ cpu: uniform(2, 6), gpu: uniform(8, 12) });
  const unevenness = (steps) => quantile(steps.slice(1).map((step, i) => Math.abs(step - steps[i])), 0.9);
  assertBetween(unevenness(frames.map((frame) => frame.deltaTime)), 0, unevenness(intervals(frames)) / 2);
  assertBetween(quantile(frames.map((frame) => Math.abs(frame.displayTime - frame.gpuEnd)), 0.5), 0, 3);
});

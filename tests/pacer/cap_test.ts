import { assert, assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { sharpenTimers } from "../../ffi/timers.ts";
import { vulkanTest } from "../support/harness.ts";
import { layerCounts, layerLog, RESULTS } from "../support/layer.ts";
import { sleep, stage } from "../support/stage.ts";
import { markerLog } from "./story.ts";

const IMMEDIATE = { presentMode: "immediate" };

/** Lateness is repaid by up to half an interval, so a short run may be that much quicker. */
function assertCapped(pacer, maxFps) {
  const frames = pacer.frames();
  const intervals = (frames.at(-1).input - frames[0].input) * maxFps / 1000;
  assert(intervals > frames.length - 1.6, `${frames.length} frames took ${intervals} intervals`);
}

describe("a cap has one limiter", () => {
  const CASES = [
    ["a whole cap", { swapchain: IMMEDIATE, maxFps: 50 }, 50],
    ["a whole cap with no window", { swapchain: false, mode: "driver", maxFps: 50 }, 50],
    ["a fractional cap", { swapchain: IMMEDIATE, maxFps: 49.5 }, 0],
    ["a cap on FIFO", { maxFps: 50 }, 0],
    ["a cap on relaxed FIFO", { swapchain: { presentMode: "fifo-relaxed" }, maxFps: 50 }, 0],
  ];
  for (const [name, options, driverCap] of CASES) {
    vulkanTest(`${name} goes to the ${driverCap ? "driver" : "pacer"}`, { antiLag: true }, async ({ open }) => {
      const { pacer, run } = stage(open, options);
      await run(8, () => {});
      assertEquals(new Set(markerLog().map(({ maxFPS }) => maxFPS)), new Set([driverCap]));
      // With no work in flight, any fence wait that runs out a timeout is the pacer's own sleep.
      const slept = layerLog("vkWaitForFences").some(({ timeout, result }) =>
        timeout > 0n && result === RESULTS.TIMEOUT
      );
      if (driverCap) assert(!slept);
      else assertCapped(pacer, options.maxFps);
    });
  }

  vulkanTest("that follows each change", { antiLag: true }, async ({ open }) => {
    const { pacer, run } = stage(open, { swapchain: IMMEDIATE });
    const caps = [200, 199.5, 300, 0];
    await run(5, ({ index }) => pacer.maxFps = caps[index] ?? 0);
    assertEquals(markerLog().map(({ maxFPS }) => maxFPS), [0, 0, 200, 200, 0, 0, 300, 300, 0, 0]);
  });
});

describe("the pacer's cap", () => {
  for (const begin of ["begin", "beginSync"]) {
    const faults = [{ command: "vkWaitForFences", result: RESULTS.TIMEOUT, times: Infinity }];
    vulkanTest(`holds ${begin}() without spinning if the driver will not sleep`, { faults }, async ({ open }) => {
      const pacer = open().queue.createPacer({ maxFps: 5 });
      for (let left = 3; left > 0; left--) (await pacer[begin]()).end();
      assertCapped(pacer, 5);
      // Spinning would make thousands of calls in each frame.
      assert(layerCounts().vkWaitForFences < 1000, `${layerCounts().vkWaitForFences} calls`);
    });
  }

  const WAYS = {
    "begin()": (pacer) => () => pacer.begin(),
    "beginSync()": (pacer) => () => pacer.beginSync(),
    "for await": (pacer) => {
      const frames = pacer[Symbol.asyncIterator]();
      return async () => (await frames.next()).value;
    },
  };
  for (const [name, way] of Object.entries(WAYS)) {
    vulkanTest(`lets ${name} give no frame before its moment of input`, { log: false }, async ({ open }) => {
      const pacer = open().queue.createPacer({ maxFps: 500 });
      const next = way(pacer);
      const given = [];
      while (given.length < 100) {
        using _ = await next();
        given.push(performance.now());
      }
      assertCapped(pacer, 500);
      assertEquals(pacer.frames().filter(({ index, input }) => given[index] < input), []);
    });
  }

  vulkanTest("can be lifted during a wait", async ({ open }) => {
    const { pacer, run } = stage(open, { swapchain: false, maxFps: 0.001 });
    await Promise.all([run(2), sleep(50).then(() => pacer.maxFps = 0)]);
  });

  it("has Windows' finer timer for as long as the pacer lives", () => {
    const { dlopen } = Deno;
    const calls = [];
    const symbols = new Proxy({}, { get: (_, name) => (period) => calls.push(`${name}(${period})`) });
    Deno.dlopen = () => ({ symbols, close: () => calls.push("close") });
    try {
      for (const os of ["linux", "windows"]) sharpenTimers(os)();
    } finally {
      Deno.dlopen = dlopen;
    }
    assertEquals(calls, ["timeBeginPeriod(1)", "timeEndPeriod(1)", "close"]);
  });
});

import { assertEquals } from "@std/assert";
import { describe } from "@std/testing/bdd";
import { vulkanTest } from "../support/harness.ts";
import { refuses, refusesAsync } from "../support/refusal.ts";
import { display, loopOn, stage } from "../support/stage.ts";
import { markers, pairs } from "./story.ts";

const { BadResource, NotSupported } = Deno.errors;

describe("the back end", () => {
  const CASES = [
    ["a window with anti-lag", { antiLag: true }, {}, "driver"],
    ["no window", { antiLag: true }, { swapchain: false }, "software"],
    ["no anti-lag", { antiLag: false }, {}, "software"],
    ["the extension without its feature", { antiLag: { feature: false } }, {}, "software"],
    ["a null command", { antiLag: true, nullCommands: ["vkAntiLagUpdateAMD"] }, {}, "software"],
    ['"driver" with no window', { antiLag: true }, { swapchain: false, mode: "driver" }, "driver"],
    ['"software"', { antiLag: true }, { mode: "software" }, "software"],
    ['"off"', { antiLag: true }, { mode: "off" }, "off"],
  ];
  for (const [name, script, options, backend] of CASES) {
    vulkanTest(`for ${name} is "${backend}"`, script, async ({ open }) => {
      const { pacer, run } = stage(open, options);
      await run(2);
      assertEquals([pacer.mode, pacer.backend], [options.mode ?? "auto", backend]);
      assertEquals(markers(), backend === "driver" ? pairs(0, 1) : "");
    });
  }

  for (const [antiLag, cause] of [[true, "antiLag: true"], [false, "needs VK_AMD_anti_lag"]]) {
    vulkanTest(`cannot be the driver, and says "${cause}"`, { antiLag }, ({ open }) => {
      const { queue } = open();
      refuses(() => queue.createPacer({ mode: "driver" }), NotSupported, cause);
      const pacer = queue.createPacer();
      refuses(() => pacer.mode = "driver", NotSupported, cause);
      assertEquals(pacer.mode, "auto");
    });
  }

  vulkanTest("is the driver for one pacer at a time", { antiLag: true }, async ({ open }) => {
    const first = stage(open);
    const second = loopOn(first.device, undefined, { mode: "driver" });
    await first.run(1);
    await refusesAsync(() => second.run(1), TypeError, "another pacer is using");
    first.pacer.dispose();
    await second.run(1);
    assertEquals(markers(), `${pairs(0, 0)} OFF ${pairs(1, 1)}`);
  });
});

describe("a pacer refuses", () => {
  vulkanTest("bad settings, and keeps the ones it has", ({ open }) => {
    const { device, pacer } = stage(open, { maxFps: 30, latencyBias: 1 });
    const SETTINGS = [
      ["mode", "fast", TypeError],
      ["maxFps", -1, RangeError],
      ["maxFps", NaN, RangeError],
      ["maxFps", "60", TypeError],
      ["latencyBias", 1.1, RangeError],
    ];
    for (const [name, value, type] of SETTINGS) refuses(() => pacer[name] = value, type, name);
    assertEquals([pacer.mode, pacer.maxFps, pacer.latencyBias], ["auto", 30, 1]);

    const foreign = open({ surface: display.createWindow() }).createSwapchain();
    const OPTIONS = [
      ["framesInFlight", 0, RangeError],
      ["framesInFlight", 17, RangeError],
      ["history", 0, RangeError],
      ["swapchain", {}, TypeError],
      ["swapchain", foreign, TypeError],
      ["fps", 60, TypeError],
    ];
    for (const [name, value, type] of [...SETTINGS, ...OPTIONS]) {
      refuses(() => device.queue.createPacer({ [name]: value }), type, name);
    }
    refuses(() => device.queue.createPacer({ perfHint: { scale: 101 } }), RangeError, "scale");
  });

  vulkanTest("frames out of turn", async ({ open }) => {
    const { pacer, paint } = stage(open, { swapchain: false });
    await refusesAsync(() => pacer.begin({ signal: true }), TypeError, "AbortSignal");
    const waiting = pacer.begin();
    refuses(() => pacer.beginSync(), TypeError, "still waiting");
    const frame = await waiting;
    await refusesAsync(() => pacer.begin(), TypeError, "frame 0 is still open");
    frame.submit(() => {
      refuses(() => paint(frame), TypeError, "already recording");
      refuses(() => frame.end(), TypeError, "still recording");
    });
    frame.end();
    using next = pacer.beginSync();
    frame.end();
    refuses(() => paint(frame), BadResource, "frame 0 has ended");
    paint(next);
  });
});

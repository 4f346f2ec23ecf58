import { assert, assertEquals, assertRejects } from "@std/assert";
import { describe } from "@std/testing/bdd";
import fc from "fast-check";
import { vulkanTest } from "../support/harness.ts";
import { layerLog, layerNow, RESULTS, updateLayer } from "../support/layer.ts";
import { stage } from "../support/stage.ts";
import { markerLog, markers, pairs, story } from "./story.ts";

const ANTI_LAG = { antiLag: true };

describe("markers", () => {
  for (const begin of ["begin", "beginSync"]) {
    vulkanTest(`come in order around the input and the present, with ${begin}()`, ANTI_LAG, async ({ open }) => {
      const { pacer, paint } = stage(open);
      const inputs = [];
      for (const submissions of [1, 3, 0, 1]) {
        using frame = await pacer[begin]();
        inputs.push(layerNow());
        for (let left = submissions; left > 0; left--) paint(frame);
      }
      pacer.dispose();
      // A pacer that has to wait spends the time acquiring further images, so how many come before a frame varies.
      assertEquals(
        story().replace(/^(acquire )+/, "acquire+ ").replace(/(acquire )+INPUT/g, "INPUT").split(/ (?=INPUT[123]|OFF)/),
        [
          "acquire+ INPUT0 submit PRESENT0 present",
          "INPUT1 submit submit submit PRESENT1 present",
          "INPUT2 PRESENT2",
          "INPUT3 submit PRESENT3 present",
          "OFF",
        ],
      );
      // Nothing that could block stands between the marker and the user's code.
      const log = layerLog();
      assertEquals(
        inputs.map((time) => story([log.findLast(({ end }) => end <= time)])).join(),
        "INPUT0,INPUT1,INPUT2,INPUT3",
      );
    });
  }

  vulkanTest("stay consecutive whatever each frame does", { antiLag: { blockMs: 1 } }, async ({ open }) => {
    const { pacer, paint } = stage(open, { swapchain: { presentMode: "immediate" } });
    const plan = fc.record({
      mode: fc.constantFrom("auto", "driver", "software", "off"),
      early: fc.boolean(),
      maxFps: fc.constantFrom(0, 500, 499.5),
      abortAfter: fc.constantFrom(-1, -1, 0, 1, 2),
      submissions: fc.nat(2),
    });
    for (const { mode, early, maxFps, abortAfter, submissions } of fc.sample(plan, { seed: 4, numRuns: 150 })) {
      const controller = new AbortController();
      const timer = abortAfter < 0 ? undefined : setTimeout(() => controller.abort("stop"), abortAfter);
      const beginning = pacer.begin({ signal: controller.signal });
      if (early) Object.assign(pacer, { mode, maxFps });
      using frame = await beginning.catch((reason) => assertEquals(reason, "stop"));
      clearTimeout(timer);
      Object.assign(pacer, { mode, maxFps });
      for (let left = frame ? submissions : 0; left > 0; left--) paint(frame);
    }
    (await pacer.begin()).end();
    pacer.dispose();

    const count = markerLog().filter(({ stage }) => stage === 0).length;
    assert(count > 20);
    assertEquals(markers().replace(/(?<=PRESENT\d+) OFF(?= INPUT)/g, ""), `${pairs(0, count - 1)} OFF`);
  });

  const ENDINGS = {
    "a break": () => "break",
    "a throw": () => assert(false, "on purpose"),
    "a change of mode": ({ pacer }) => void (pacer.mode = "software"),
    "the pacer's disposal": ({ pacer }) => pacer.dispose(),
    "the swapchain's disposal": ({ swapchain }) => swapchain.dispose(),
    "the device's disposal": ({ device }) => device.dispose(),
    "a lost surface": () => updateLayer({ faults: [{ command: "vkQueuePresentKHR", result: RESULTS.SURFACE_LOST }] }),
  };
  for (const [name, ending] of Object.entries(ENDINGS)) {
    vulkanTest(`end with OFF after ${name}`, ANTI_LAG, async ({ open }) => {
      const scene = stage(open);
      async function loop() {
        for await (const frame of scene.pacer) {
          if (frame.index === 2) return assertEquals(markers(), `${pairs(0, 1)} OFF`);
          scene.paint(frame);
          if (frame.index === 1 && ending(scene) === "break") break;
        }
      }
      await (/throw|lost/.test(name) ? assertRejects(loop) : loop());
      assertEquals(markers(), `${pairs(0, 1)} OFF`);
    });
  }

  vulkanTest("go on from the same index when a loop runs again", ANTI_LAG, async ({ open }) => {
    const { pacer } = stage(open);
    for (const last of [1, 2]) for await (const { index } of pacer) if (index === last) break;
    assertEquals(markers(), `${pairs(0, 1)} OFF ${pairs(2, 2)} OFF`);
  });
});

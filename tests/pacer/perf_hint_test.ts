import { assert, assertEquals } from "@std/assert";
import { describe } from "@std/testing/bdd";
import { vulkanTest } from "../support/harness.ts";
import { layerLog } from "../support/layer.ts";
import { loopOn } from "../support/stage.ts";

const HINTS = { perfHint: true };
const sent = () =>
  layerLog("vkQueueSetPerfHintQCOM").map(({ type, scale }) => ["default", "min", "max"][type] ?? scale);
const idle = () => {};

describe("a pacer's perf hint", () => {
  for (const [perfHint, word] of [["max", "max"], [{ scale: 40 }, 40]]) {
    vulkanTest(`of ${word} is sent once for each loop, and the earlier one comes back`, HINTS, async ({ open }) => {
      const device = open();
      device.queue.setPerfHint("min");
      const { pacer, run } = loopOn(device, undefined, { perfHint });
      assertEquals(sent(), ["min"]);
      for await (const { index } of pacer) if (index === 3) break;
      assertEquals(sent(), ["min", word, "min"]);
      await run(3);
      assertEquals(device.queue.perfHint, perfHint);
      pacer.dispose();
      assertEquals(sent(), ["min", word, "min", word, "min"]);
    });
  }

  vulkanTest('of "auto" falls while there is room, with a call only for each change', HINTS, async ({ open }) => {
    const { pacer, run } = loopOn(open(), undefined, { perfHint: "auto", maxFps: 1000 });
    await run(100, idle);
    pacer.dispose();
    assertEquals(sent(), [100, 50, 25, 12, "default"]);
  });

  vulkanTest('of "auto" rises when frames do not fit', HINTS, async ({ open }) => {
    const { pacer, paint, run } = loopOn(open(), undefined, { perfHint: "auto", maxFps: 1000 });
    await run(35, idle);
    pacer.maxFps = 1_000_000;
    await run(10, (frame) => paint(frame).wait());
    assertEquals(sent(), [100, 50, 100]);
  });

  vulkanTest('of "auto" is held only under a cap', HINTS, async ({ open }) => {
    const { pacer, run } = loopOn(open(), undefined, { perfHint: "auto" });
    for (const [maxFps, expected] of [[0, []], [1000, [100]], [0, [100, "default"]]]) {
      pacer.maxFps = maxFps;
      await run(3, idle);
      assertEquals(sent(), expected);
    }
  });

  for (const perfHint of [false, { feature: false }, { supportedQueues: [] }]) {
    vulkanTest(`does nothing where hints are ${JSON.stringify(perfHint)}`, { perfHint }, async ({ open }) => {
      const device = open();
      for (const perfHint of ["auto", "max"]) await loopOn(device, undefined, { perfHint, maxFps: 1000 }).run(3);
      assert(sent().length === 0 && device.queue.perfHint === undefined);
    });
  }
});

import { assert, assertAlmostEquals, assertEquals } from "@std/assert";
import { describe } from "@std/testing/bdd";
import { vulkanTest } from "../support/harness.ts";
import { layerCounts } from "../support/layer.ts";
import { refuses, refusesAsync } from "../support/refusal.ts";
import { computeTest, readWords } from "./rig.ts";

const TIMED = { timed: true };

describe("the GPU time of a submission", () => {
  const CLOCKS = {
    "as the driver counts": {},
    "in slow ticks": { timestamps: { period: 52.08 } },
    "in fast ticks, on a counter that wraps meanwhile": { timestamps: { period: 0.25, validBits: 36, start: -10n } },
    "through memory that is not coherent": { memory: { discrete: true, nonCoherent: true } },
  };
  for (const [name, script] of Object.entries(CLOCKS)) {
    computeTest(`is milliseconds of the time that the host waited, ${name}`, script, async ({ device, add, words }) => {
      const buffer = words(0);
      const start = performance.now();
      const submission = device.queue.submit((commands) => {
        for (let count = 0; count < 200; count++) add(commands, buffer);
      }, TIMED);
      const time = await submission.gpuTime();
      const waited = performance.now() - start;
      // No driver runs 200 dispatches, with their barriers, in 20 microseconds.
      assert(time > 0.02 && time <= waited, `${time} of ${waited} ms`);
      assertEquals(await readWords(buffer), [200]);
    });
  }

  computeTest("is kept for whoever asks, while its timer is used again", async ({ device }) => {
    const first = device.queue.submit(() => {}, TIMED);
    const time = await first.gpuTime();
    for (let count = 0; count < 20; count++) await device.queue.submit(() => {}, TIMED).wait();
    assertAlmostEquals(await first.gpuTime(), time, 0);
    assertEquals(layerCounts().vkCreateQueryPool, 1);
  });

  vulkanTest("is undefined on a queue without timestamps", { timestamps: { validBits: 0 } }, async ({ open }) => {
    assertEquals(await open().queue.submit(() => {}, TIMED).gpuTime(), undefined);
  });

  computeTest("must be asked for, and otherwise costs no timer", async ({ device: { queue } }) => {
    await refusesAsync(() => queue.submit(() => {}).gpuTime(), TypeError, "{ timed: true }");
    assertEquals(layerCounts().vkCreateQueryPool ?? 0, 0);
    refuses(() => queue.submit(() => {}, { timed: 1 }), TypeError, "timed must be a boolean, got 1");
    refuses(() => queue.submit(() => {}, { time: true }), TypeError, 'got "time"');
    await refusesAsync(() => queue.submit(() => {}, TIMED).gpuTime({ timeout: 1 }), TypeError, 'got "timeout"');
  });
});

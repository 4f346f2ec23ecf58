import { assert, assertEquals } from "@std/assert";
import { describe } from "@std/testing/bdd";
import { COMMANDS } from "../../ffi/commands.ts";
import { bindCommand } from "../../ffi/mod.ts";
import { summarizeFrames } from "../../mod.ts";
import { vulkanTest } from "../support/harness.ts";
import { intercept } from "../support/intercept.ts";
import { layerCounts } from "../support/layer.ts";
import { loopOn, RED, sleep } from "../support/stage.ts";

/** How long the loop looks away from each frame's work. Only timestamps can tell that the GPU was not busy so long. */
const NEGLECT = 60;

describe("GPU time", () => {
  let fill;
  const fillWithZeros = (_copy, commands, _pool, _first, _count, buffer) => fill(commands, buffer, 0n, 16n, 0);
  const copyOneTwice = (copy, commands, pool, _first, _count, buffer, _offset, stride, flags) =>
    [0n, 8n].forEach((offset) => copy(commands, pool, 0, 1, buffer, offset, stride, flags));
  const CASES = [
    ["the driver's own timestamps", {}, true],
    ["a period of 52.08 ns", { timestamps: { period: 52.083333 } }, true],
    ["a period of 0.01 ns", { timestamps: { period: 0.01 } }, true],
    ["36 bits that wrap", { timestamps: { period: 10, validBits: 36, start: -15_000_000n } }, true],
    ["64 bits that wrap", { timestamps: { start: -150_000_000n } }, true],
    ["memory that is not coherent", { memory: { discrete: true, nonCoherent: true } }, true],
    ["16 bits, too few to trust", { timestamps: { validBits: 16 } }, false],
    ["no timestamps", { timestamps: { validBits: 0 } }, false],
    ["a portability driver, whose period may drift", { portabilitySubset: true }, false],
    ["a driver that leaves zeros", {}, false, { vkCmdCopyQueryPoolResults: fillWithZeros }],
    ["a driver that gives one time for both ends", {}, false, { vkCmdCopyQueryPoolResults: copyOneTwice }],
  ];
  for (const [name, script, measured, hooks = {}] of CASES) {
    vulkanTest(`is ${measured ? "measured" : "bounded by fences"} with ${name}`, script, async ({ open }) => {
      using _ = intercept(hooks);
      const device = open();
      fill = bindCommand(device, "vkCmdFillBuffer", COMMANDS.vkCmdFillBuffer);
      const image = device.createImage({ width: 512, height: 512 });
      const { pacer, run } = loopOn(device);
      const spans = [];
      await run(6, async (frame) => {
        const start = performance.now();
        await frame.submit((commands) => commands.render(image, () => {}, { clear: RED })).wait();
        spans.push(performance.now() - start);
        await sleep(NEGLECT);
      });
      const frames = pacer.frames();
      assertEquals(frames.length, 6);
      for (const { index, waitStart, input, submit, gpuStart, gpuEnd, gpuTime } of frames) {
        const times = [waitStart, input, submit, gpuStart, gpuEnd];
        assertEquals(times, times.toSorted((a, b) => a - b));
        assert(
          measured ? gpuTime > 0 && gpuTime <= spans[index] : gpuTime > NEGLECT - 2,
          `${gpuTime} of ${spans[index]}`,
        );
      }
      assertEquals(Boolean(layerCounts().vkCreateQueryPool), !/no timestamps|portability/.test(name));
    });
  }

  vulkanTest(
    "needs no timestamps of a transfer queue",
    { queueFamilies: [{ flags: ["transfer"] }] },
    async ({ open }) => {
      const pacer = open({ queues: [{ family: 0 }] }).queue.createPacer();
      for await (const frame of pacer) if (await frame.submit(() => {}).wait() && frame.index === 2) break;
      assertEquals([pacer.stats().frames, layerCounts().vkCreateQueryPool ?? 0], [3, 0]);
    },
  );
});

describe("the history", () => {
  vulkanTest("holds the last frames that have finished, and stats sum those up", async ({ open }) => {
    const device = open();
    const { pacer, paint, run } = loopOn(device, undefined, { history: 5 });
    const indices = () => pacer.frames().map(({ index }) => index);
    assertEquals([indices(), pacer.stats().fps], [[], 0]);
    await run(12, (frame) => frame.index % 3 && paint(frame));
    await run(1, async (frame) => {
      await paint(frame).wait();
      assertEquals(indices(), [7, 8, 9, 10, 11]);
    });
    assertEquals(indices(), [8, 9, 10, 11, 12]);
    assertEquals(pacer.frames().map(({ gpuTime }) => gpuTime > 0), [true, false, true, true, true]);
    assertEquals(pacer.stats(), summarizeFrames(pacer.frames()));
  });
});

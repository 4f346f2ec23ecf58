import { assert, assertEquals, assertRejects } from "@std/assert";
import { describe } from "@std/testing/bdd";
import { until } from "../support/display.ts";
import { vulkanTest } from "../support/harness.ts";
import { layerLog, layerNow, updateLayer } from "../support/layer.ts";
import { refuses, refusesAsync } from "../support/refusal.ts";
import { sleep, stage } from "../support/stage.ts";
import { markerLog, markers, pairs } from "./story.ts";

/** Each holds the next `begin()` back for ever, and returns what lets it go. */
const OBSTACLES = {
  "the cap": ({ pacer }) => (pacer.maxFps = 0.001, () => pacer.maxFps = 0),
  "the GPU": async ({ run }) => {
    await run(1, (frame) => [frame.submit(() => {}), updateLayer({ hangFences: true })]);
    return () => updateLayer({ hangFences: false });
  },
};

for (const [name, obstruct] of Object.entries(OBSTACLES)) {
  for (const swapchain of [false, {}]) {
    describe(`a wait for ${name}, ${swapchain ? "in a window" : "offscreen"}`, () => {
      const waitTest = (title, body) =>
        vulkanTest(title, { validationBelow: true }, async ({ open }) => {
          const scene = stage(open, { swapchain, framesInFlight: 1 });
          await scene.run(1);
          await body(scene, await obstruct(scene));
        });

      waitTest("leaves the event loop free, and can be aborted and made again", async ({ pacer, run }, release) => {
        const controller = new AbortController();
        const aborted = assertRejects(() => pacer.begin({ signal: controller.signal }), RangeError, "enough");
        await sleep(60);
        controller.abort(new RangeError("enough"));
        await aborted;
        release();
        assertEquals(await run(2), [true, true]);
      });

      waitTest("is rejected by disposal", async ({ pacer }) => {
        const rejected = refusesAsync(() => pacer.begin(), Deno.errors.BadResource, "pacer has been disposed");
        await sleep(30);
        pacer.dispose();
        await rejected;
      });

      waitTest("ends a loop quietly when the device is disposed", async ({ device, pacer }) => {
        const frames = Array.fromAsync(pacer);
        await sleep(30);
        await device[Symbol.asyncDispose]();
        assertEquals(await frames, []);
      });
    });
  }
}

describe("an INPUT marker that blocks", () => {
  const script = { antiLag: { blockMs: 600 } };
  const OFFSCREEN = { swapchain: false, mode: "driver" };

  /** Starts a `begin()`, and resolves once its marker has had time to reach the driver. */
  async function blocked(pacer, options) {
    const outcome = pacer.begin(options).catch((error) => error);
    await sleep(150);
    return { outcome, time: layerNow() };
  }

  vulkanTest("leaves the event loop free", script, async ({ open }) => {
    const { outcome, time } = await blocked(stage(open, OFFSCREEN).pacer);
    (await outcome).end();
    assert(time < markerLog()[0].end);
  });

  vulkanTest("does not hold up an abort, and keeps its place in the order", script, async ({ open }) => {
    const { pacer, run } = stage(open, OFFSCREEN);
    const controller = new AbortController();
    const { outcome } = await blocked(pacer, { signal: controller.signal });
    controller.abort("enough");
    assertEquals([await outcome, markers()], ["enough", ""]);
    refuses(() => pacer.beginSync(), TypeError, "still inside the driver");
    updateLayer({ antiLag: true });
    await run(1);
    assertEquals(markers(), pairs(0, 1));
  });

  for (const owner of ["pacer", "device"]) {
    vulkanTest(`is followed by OFF after the ${owner}'s disposal`, script, async ({ open }) => {
      const scene = stage(open, OFFSCREEN);
      const { outcome } = await blocked(scene.pacer);
      scene[owner].dispose();
      assert(await outcome instanceof Deno.errors.BadResource);
      await until(() => markers() === `${pairs(0, 0)} OFF`);
    });
  }
});

describe("begin()", () => {
  vulkanTest("does nothing if its signal is aborted already", { antiLag: true }, async ({ open }) => {
    const { pacer } = stage(open);
    const calls = layerLog().length;
    await assertRejects(() => pacer.begin({ signal: AbortSignal.abort() }), DOMException);
    assertEquals([layerLog().length, pacer.beginSync().index], [calls, 0]);
  });

  vulkanTest("lets timers run in a loop that never has to wait", async ({ open }) => {
    let fired = false;
    setTimeout(() => fired = true, 5);
    for await (const { index } of open().queue.createPacer({ mode: "off" })) if (fired || index === 1e6) break;
    assert(fired);
  });

  vulkanTest("allows so many frames in flight, and no more", { hangFences: true }, async ({ open }) => {
    const pacer = open().queue.createPacer({ mode: "off", framesInFlight: 4 });
    for (let left = 4; left > 0; left--) {
      using frame = pacer.beginSync();
      frame.submit(() => {});
    }
    const fifth = pacer.begin();
    assertEquals(await Promise.race([fifth, sleep(100)]), undefined);
    updateLayer({ hangFences: false });
    assertEquals((await fifth).index, 4);
  });
});

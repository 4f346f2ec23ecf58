import { assert, assertEquals } from "@std/assert";
import { describe } from "@std/testing/bdd";
import { until } from "../support/display.ts";
import { vulkanTest } from "../support/harness.ts";
import { layerLog, updateLayer } from "../support/layer.ts";
import { display, GREEN, shows, stage } from "../support/stage.ts";

const ABSENCES = {
  minimised: [{ currentExtent: [0, 0] }, { currentExtent: null }],
  hidden: [{ hidden: true }, { hidden: false }],
};

for (const [name, [leave, comeBack]] of Object.entries(ABSENCES)) {
  describe(`a ${name} window`, () => {
    for (const presentWait of [true, false]) {
      const script = { presentWait, refreshRate: 60, antiLag: true };
      vulkanTest(
        `neither spins nor hangs, and recovers, with present-wait ${presentWait}`,
        script,
        async ({ open }) => {
          const { swapchain, pacer, paint, run } = stage(open, { history: 3 });
          await run(25);
          updateLayer(leave);
          await until(async () => !(await run(1))[0]);
          const presents = layerLog("vkQueuePresentKHR").length;
          const draw = (commands) => commands.render(swapchain, () => assert(false, "it drew"));
          assertEquals(await run(4, (frame) => frame.submit(draw).wait()), [false, false, false, false]);
          assert(pacer.stats().fps < 20.1);
          assertEquals(layerLog("vkQueuePresentKHR").length, presents);

          updateLayer(comeBack);
          await until(async () => (await run(1, (frame) => paint(frame, GREEN)))[0]);
          await shows(GREEN);
          const waits = layerLog().filter((call) => "timeout" in call && /KHR$/.test(call.command));
          assert(waits.every(({ timeout }) => timeout <= 25_000_000n));
        },
      );
    }
  });
}

describe("a window with no area", () => {
  vulkanTest("from the start gets its swapchain once it has some", { currentExtent: [0, 0] }, async ({ open }) => {
    const { swapchain, run } = stage(open, { surface: display.createWindow(30, 20) });
    assertEquals([await run(1), swapchain.handle, swapchain.width], [[false], 0n, 0]);
    updateLayer({ currentExtent: null });
    assertEquals([await run(1), swapchain.width, swapchain.height], [[true], 30, 20]);
  });
});

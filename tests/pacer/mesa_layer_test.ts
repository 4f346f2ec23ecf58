import { assert, assertEquals } from "@std/assert";
import { itOnCurrentStack, withVulkan } from "../support/harness.ts";
import { GREEN, shows, stage } from "../support/stage.ts";

const SWITCH = "ENABLE_LAYER_MESA_ANTI_LAG";

itOnCurrentStack("a window is paced by Mesa's anti-lag layer, through changes of mode and cap", async () => {
  await withVulkan({}, ({ open }) => assertEquals(stage(open).pacer.backend, "software"));
  Deno.env.set(SWITCH, "1");
  try {
    await withVulkan({}, async ({ open }) => {
      const { pacer, paint, run } = stage(open, { swapchain: { presentMode: "immediate" }, history: 10 });
      assertEquals(pacer.backend, "driver");
      assert(Deno.readTextFileSync("/proc/self/maps").includes("libVkLayer_MESA_anti_lag.so"));

      const modes = ["driver", "driver", "software", "auto", "off"];
      await run(60, (frame) => {
        Object.assign(pacer, { mode: modes[frame.index % 5], maxFps: [0, 500, 499.5][frame.index % 3] });
        if (frame.index % 7) paint(frame);
      });

      // A whole cap is the driver's alone, so only the layer can be holding these frames back.
      Object.assign(pacer, { mode: "driver", maxFps: 20 });
      await run(20, (frame) => paint(frame, GREEN));
      assert(pacer.stats().fps < 23, `${pacer.stats().fps} fps`);
      await shows(GREEN);
    });
  } finally {
    Deno.env.delete(SWITCH);
  }
});

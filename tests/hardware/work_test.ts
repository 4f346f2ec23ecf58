// No GPU work is done here, so the judges are the driver's own code, its shader compiler and the validation layer.
import { assert, assertEquals, assertMatch } from "@std/assert";
import { openWindow } from "../../api/glfw/mod.ts";
import { bindCommand } from "../../ffi/mod.ts";
import { openDevice } from "../../mod.ts";
import { FenceCreateInfo } from "../../structs/vulkan.ts";
import { presenter, STOPS } from "../platforms/tour.ts";
import { startDisplay } from "../support/display.ts";
import { driverTestsIn, GPUS } from "../support/drivers.ts";
import { refusesAsync } from "../support/refusal.ts";
import { eachCase } from "../support/subprocess.ts";
import { takeValidationMessages } from "../support/validation.ts";

const test = driverTestsIn(import.meta);
const ignoreResults = () => {};

for (const gpu of GPUS) {
  // Only RADV has more than one queue.
  const queues = gpu === "radv" ? [{}, { capabilities: ["compute"] }] : [{}];

  test(gpu, "takes every kind of resource and pipeline", async () => {
    await using device = openDevice({ queues });
    await eachCase(STOPS, (stop) => stop(device, ignoreResults));
  });

  test(gpu, "presents in each mode, to X11 and headless surfaces, and follows a resize", async () => {
    await using display = await startDisplay();
    for (const presentMode of ["fifo", "fifo-relaxed", "mailbox", "immediate"]) {
      const x11 = display.createWindow(64, 48);
      const headless = { system: "headless", size: { width: 64, height: 48 } };
      for (const surface of [x11, headless]) {
        await using device = openDevice({ surface, queues });
        const swapchain = device.createSwapchain({ presentMode, depth: true, samples: surface === x11 ? 4 : 1 });
        const present = presenter(device, swapchain);
        await present(5);
        if (surface === x11) {
          assertEquals(swapchain.presentMode, presentMode);
          display.resize(x11.window, 100, 80);
        } else Object.assign(headless.size, { width: 100, height: 80 });
        await present(5);
        assertEquals([swapchain.width, swapchain.height], [100, 80]);
      }
    }
  });

  test(gpu, "is disposed in mid-frame, by way of its window or by itself", async () => {
    await using _display = await startDisplay();
    for (const owner of ["win", "device"]) {
      using win = openWindow({ width: 64, height: 48 });
      using device = openDevice({ surface: win.surface, queues });
      const swapchain = device.createSwapchain({ depth: true });
      const pacer = device.queue.createPacer({ swapchain });
      const frame = await pacer.begin();
      frame.submit((commands) => commands.render(swapchain, () => {}));
      ({ win, device })[owner].dispose();
      assert(swapchain.disposed);
      await refusesAsync(() => pacer.begin(), Deno.errors.BadResource);
    }
  });
}

test("radv", "outlives waits for a present that time out, which Mesa reports on X11 as a lost device", async () => {
  await using display = await startDisplay();
  await using device = openDevice({ surface: display.createWindow() });
  const swapchain = device.createSwapchain();
  assert(swapchain.presentWait);
  // Xvfb shows 60 frames a second, so a wait often outlasts its slice.
  await presenter(device, swapchain)(60);
  assertEquals(device.lost, false);
});

test("nvk", "is watched by the validation layer, which reports an object that is left", () => {
  {
    using device = openDevice();
    const create = bindCommand(device, "vkCreateFence", {
      parameters: ["pointer", "buffer", "pointer", "buffer"],
      result: "i32",
    });
    create(device.handle, FenceCreateInfo.create(), null, new BigUint64Array(1));
  }
  assertMatch(takeValidationMessages().join(), /not been destroyed.*VkFence/s);
});

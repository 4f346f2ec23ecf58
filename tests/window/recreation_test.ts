import { assert, assertEquals, assertRejects, assertThrows } from "@std/assert";
import { describe } from "@std/testing/bdd";
import { VulkanError } from "../../mod.ts";
import { until } from "../support/display.ts";
import { vulkanTest } from "../support/harness.ts";
import { intercept } from "../support/intercept.ts";
import { layerCounts, layerFaults, layerLog, RESULTS, updateLayer } from "../support/layer.ts";
import { refusesAsync } from "../support/refusal.ts";
import { display, GREEN, loopOn, RED, shows, stage } from "../support/stage.ts";

const { OUT_OF_DATE, SUBOPTIMAL, SURFACE_LOST, OUT_OF_HOST_MEMORY, DEVICE_LOST } = RESULTS;
const creations = () => layerLog("vkCreateSwapchainKHR").filter(({ result }) => result === 0);
const inject = (command, result, times) => updateLayer({ faults: [{ command, result, times }] });
const ANY_SIZE = [0xffffffff, 0xffffffff];

describe("a resize", () => {
  vulkanTest("is followed, again and again, with the settings kept", { antiLag: true }, async ({ open }) => {
    const wanted = { format: "bgra8unorm", presentMode: "immediate", depth: true };
    const { surface, swapchain, pacer, paint, run } = stage(open, { swapchain: wanted, mode: "driver", maxFps: 500 });
    for (const [index, size] of [[90, 70], [1, 1], [300, 5], [40, 200], [41, 200]].entries()) {
      const color = index % 2 ? RED : GREEN;
      // Between frames, and then under one that has its image already.
      if (index % 2) display.resize(surface.window, ...size);
      await run(1, (frame) => [display.resize(surface.window, ...size), paint(frame, color)]);
      await run(1, (frame) => paint(frame, color));
      assertEquals([swapchain.width, swapchain.height], size);
      await shows(color, size[0] - 1, size[1] - 1);
    }
    const made = creations();
    assertEquals(new Set(made.map(({ format, presentMode }) => `${format} ${presentMode}`)).size, 1);
    assertEquals(made.map((call) => call.oldSwapchain), [0n, ...made.slice(0, -1).map((call) => call.swapchain)]);
    assertEquals([pacer.backend, layerLog("vkAntiLagUpdateAMD").at(-1).maxFPS], ["driver", 500]);
  });

  vulkanTest("that the window learns of after the surface makes one swapchain", async ({ open }) => {
    const surface = { ...display.createWindow(20, 20), size: { width: 20, height: 20 } };
    const { run } = stage(open, { surface });
    await run(2);
    display.resize(surface.window, 30, 20);
    inject("vkAcquireNextImageKHR", OUT_OF_DATE);
    await run(1);
    surface.size.width = 30;
    await run(2);
    assertEquals(creations().map(({ extent }) => extent), [[20, 20], [30, 20]]);
  });

  vulkanTest("of a surface that takes any size is clamped to its limits", { currentExtent: ANY_SIZE }, ({ open }) => {
    const { swapchain } = stage(open, { surface: { ...display.createWindow(), size: { width: 5000, height: 9 } } });
    assertEquals([swapchain.width, swapchain.height], [4096, 9]);
  });

  vulkanTest("during the swapchain's creation costs a frame", { validationBelow: true }, async ({ open }) => {
    const { surface, run } = stage(open);
    display.resize(surface.window, 30, 20);
    inject("vkCreateSwapchainKHR", OUT_OF_DATE);
    assertEquals(await run(2), [false, true]);
  });
});

for (const command of ["vkAcquireNextImageKHR", "vkQueuePresentKHR", "vkWaitForPresentKHR"]) {
  describe(`news from ${command}`, () => {
    const waits = command === "vkWaitForPresentKHR";
    const script = { presentWait: true, validationBelow: true };

    /** Resolves to a loop in which `command` has succeeded, and is about to give `result`. */
    async function warned(open, result, times) {
      const scene = stage(open);
      const succeeded = () => layerCounts()[command] && layerLog(command).some((call) => call.result === 0);
      await until(async () => await scene.run(1) && succeeded());
      inject(command, result, times);
      return scene;
    }

    for (const [name, result] of Object.entries({ OUT_OF_DATE, SUBOPTIMAL })) {
      vulkanTest(`of ${name} makes one new swapchain`, script, async ({ open }) => {
        const { paint, run } = await warned(open, result);
        await until(async () => await run(1) && layerFaults().hit);
        assertEquals(await run(3, (frame) => paint(frame, GREEN)), [true, true, true]);
        await shows(GREEN);
        assertEquals(creations().length, 2);
      });
    }

    vulkanTest("of SURFACE_LOST throws, and a new swapchain works", script, async ({ open }) => {
      const { device, swapchain, run } = await warned(open, SURFACE_LOST);
      await refusesAsync(() => run(500), VulkanError, `${command} returned VK_ERROR_SURFACE_LOST_KHR`);
      swapchain.dispose();
      assertEquals(await loopOn(device, device.createSwapchain()).run(2), [true, true]);
    });

    if (waits) return;
    vulkanTest("of SUBOPTIMAL for ever is not answered on every frame", script, async ({ open }) => {
      const { run } = await warned(open, SUBOPTIMAL, Infinity);
      assert((await run(10)).every(Boolean));
      assertEquals(creations().length, 2);
    });
  });
}

describe("trouble with an acquire", () => {
  vulkanTest("that is always out of date gives slow, hidden frames until it ends", async ({ open }) => {
    const { pacer, run } = stage(open);
    inject("vkAcquireNextImageKHR", OUT_OF_DATE, Infinity);
    assertEquals(await run(3), [false, false, false]);
    assert(pacer.stats().fps < 20.1);
    updateLayer({ faults: [] });
    assertEquals(await run(1), [true]);
  });

  for (const [name, result] of Object.entries({ OUT_OF_HOST_MEMORY, DEVICE_LOST })) {
    for (const times of [1, Infinity]) {
      const title = `whose fence gives ${name}, ${times} times, leaves the fence safe to destroy`;
      vulkanTest(title, { validationBelow: true }, ({ open }) => {
        const { device, pacer, paint } = stage(open);
        for (let left = 3; left > 0; left--) {
          using frame = pacer.beginSync();
          paint(frame).waitSync();
        }
        device.queue.waitSync();
        inject("vkWaitForFences", result, times);
        assertEquals(assertThrows(() => pacer.beginSync()).code, result);
      });
    }
  }
});

describe("a recreation behind unfinished work", () => {
  const endings = {
    "its signal": [({ pacer }) => pacer.begin({ signal: AbortSignal.timeout(60) }), DOMException],
    "the pacer's disposal": [
      ({ pacer }) => (setTimeout(() => pacer.dispose(), 60), pacer.begin()),
      Deno.errors.BadResource,
    ],
  };
  for (const [name, [begin, error]] of Object.entries(endings)) {
    for (const width of [0, 30]) {
      vulkanTest(`to a width of ${width} blocks nothing, and ends on ${name}`, async ({ open }) => {
        const surface = { ...display.createWindow(20, 20), size: { width: 20, height: 20 } };
        const loop = stage(open, { surface });
        await loop.run(1);
        updateLayer({ hangFences: true });
        display.resize(surface.window, 30, 20);
        surface.size.width = width;
        await assertRejects(() => begin(loop), error);
        assertEquals(layerLog("vkQueueWaitIdle"), []);
        updateLayer({ hangFences: false });
        assertEquals(await loopOn(loop.device, loop.swapchain).run(1), [width > 0]);
      });
    }
  }
});

/** Runs `body` with the library taking this system for Windows. */
async function asOnWindows(body) {
  const { build } = Deno;
  Object.defineProperty(Deno, "build", { value: { ...build, os: "windows" } });
  try {
    return await body();
  } finally {
    Object.defineProperty(Deno, "build", { value: build });
  }
}

vulkanTest("on Windows, the window's own thread waits for an image, 2 ms at a time", async ({ open }) => {
  let elsewhere = 0;
  using _ = intercept({ vkAcquireNextImageKHRAsync: (real, ...args) => (elsewhere++, real(...args)) });
  const { run } = stage(open, { mode: "off" });
  updateLayer({ hidden: true });
  let ticks = 0;
  const timer = setInterval(() => ticks++, 1);
  await asOnWindows(() => until(async () => !(await run(1))[0])).finally(() => clearInterval(timer));
  const longest = Math.max(...layerLog("vkAcquireNextImageKHR").map(({ timeout }) => Number(timeout)));
  assertEquals([elsewhere, longest, ticks > 0], [0, 2e6, true]);
});

describe("the host waits for an image to arrive", () => {
  const cases = [["windows", 0x10de, "fifo", true], ["windows", 0x10de, "mailbox", false]];
  for (
    const [os, vendorId, presentMode, waits] of [...cases, ["windows", 0x1002, "fifo", false], [
      "linux",
      0x10de,
      "fifo",
      false,
    ]]
  ) {
    const title = `${waits ? "" : "not "}on ${os} with vendor ${vendorId.toString(16)} in ${presentMode}`;
    vulkanTest(title, async ({ open }) => {
      using _ = intercept({
        vkGetPhysicalDeviceProperties(real, gpu, properties) {
          real(gpu, properties);
          properties.write("vendorID", vendorId);
        },
      });
      const device = open({ surface: display.createWindow() });
      const create = () => device.createSwapchain({ presentMode });
      const { pacer } = loopOn(device, os === "windows" ? await asOnWindows(create) : create());
      pacer.beginSync();
      assertEquals(layerLog("vkWaitForFences").length > 0, waits);
    });
  }
});

import { assertEquals, assertNotEquals } from "@std/assert";
import { describe } from "@std/testing/bdd";
import { bindCommand } from "../../ffi/mod.ts";
import { XlibSurfaceCreateInfo } from "../../structs/surface.ts";
import { itOnCurrentStack, vulkanTest, withVulkan } from "../support/harness.ts";
import { layerLog, layerObjects } from "../support/layer.ts";
import { refuses } from "../support/refusal.ts";
import { display, GREEN, loopOn, RED, shows, stage } from "../support/stage.ts";

const { NotSupported } = Deno.errors;
const pointer = Deno.UnsafePointer.create(8n);

/** An instance, and what a user with a windowing library of their own would make on it. */
function withOwnSurfaces(instance) {
  const bind = (name, ...parameters) => bindCommand(instance, name, { parameters, result: "i32" });
  const { display: dpy, window } = display.createWindow();
  return {
    create(handle) {
      const [info, out] = [XlibSurfaceCreateInfo.create({ dpy, window }), new BigUint64Array(1)];
      bind("vkCreateXlibSurfaceKHR", "pointer", "buffer", "pointer", "buffer")(handle, info, null, out);
      return out[0];
    },
    destroy: (surface) => bind("vkDestroySurfaceKHR", "pointer", "u64", "pointer")(instance.handle, surface, null),
  };
}

describe("a surface", () => {
  for (const kind of [BigInt, Number]) {
    vulkanTest(`is made from X11 handles, with the window as a ${kind.name}`, async ({ open }) => {
      const native = display.createWindow(30, 20);
      const { swapchain, run } = stage(open, { surface: { ...native, window: kind(native.window) } });
      await run(1);
      await shows(RED, 29, 19);
      assertEquals([swapchain.width, swapchain.height], [30, 20]);
    });
  }

  vulkanTest("that exists already is drawn into, and left to its owner", async ({ instance }) => {
    const vulkan = instance({ presentation: "x11" });
    const { create, destroy } = withOwnSurfaces(vulkan);
    const surface = create(vulkan.handle);
    const { device, swapchain, paint, run } = stage((options) => vulkan.createDevice(options), {
      surface: { system: "vulkan", surface },
    });
    await run(1, (frame) => paint(frame, GREEN));
    await shows(GREEN);
    assertEquals(swapchain.surfaceHandle, surface);
    device.dispose();
    assertEquals(layerObjects().live.VkSurfaceKHR, 1);
    destroy(surface);
  });

  vulkanTest("from a function belongs to the library", async ({ instance }) => {
    const vulkan = instance({ presentation: true });
    const surface = { system: "vulkan", surface: withOwnSurfaces(vulkan).create };
    const { swapchain, run } = stage((options) => vulkan.createDevice(options), { surface });
    await run(1);
    await shows(RED);
    swapchain.dispose();
    assertEquals(layerObjects().live.VkSurfaceKHR, undefined);
  });

  itOnCurrentStack("can be headless, at whatever size it is told", () =>
    withVulkan({}, async ({ open }) => {
      refuses(() => stage(open, { surface: { system: "headless" } }), TypeError, "needs a size");
      const size = { width: 20, height: 10 };
      const { swapchain, run } = stage(open, { surface: { system: "headless", size } });
      for (const width of [20, 33, 0, 7]) {
        size.width = width;
        assertEquals([await run(2), swapchain.width], [[width > 0, width > 0], width]);
      }
      assertEquals(layerLog("vkQueuePresentKHR").length, 6);
    }));

  vulkanTest("has one swapchain at a time", async ({ open }) => {
    const { device, swapchain } = stage(open);
    refuses(() => device.createSwapchain(), TypeError, "has a swapchain already");
    swapchain.dispose();
    const again = loopOn(device, device.createSwapchain());
    assertNotEquals(again.swapchain.handle, 0n);
    assertEquals(await again.run(1), [true]);
  });
});

describe("a surface is refused", () => {
  vulkanTest("for bad handles, before any reaches the driver", ({ instance }) => {
    const vulkan = instance({ presentation: true });
    const CASES = [
      [null, TypeError, "names its system"],
      [{}, TypeError, "surface.system", '"wayland"'],
      [{ system: "x11", display: null, window: 1 }, TypeError, "surface.display", "not null"],
      [{ system: "x11", display: pointer, window: 0 }, RangeError, "surface.window"],
      [{ system: "x11", display: pointer, window: 2n ** 40n }, RangeError, "surface.window"],
      [{ system: "x11", display: pointer, window: pointer }, TypeError, "surface.window"],
      [{ system: "wayland", display: 8n, surface: pointer }, TypeError, "surface.display"],
      [{ system: "wayland", display: pointer, surface: {} }, TypeError, "surface.surface"],
      [{ system: "wayland", display: pointer, window: pointer }, TypeError, "each key of surface", '"window"'],
      [{ system: "win32", window: pointer }, TypeError, "surface.instance"],
      [{ system: "win32", instance: pointer, window: 8 }, TypeError, "surface.window"],
      [{ system: "win32", instance: pointer, window: pointer }, NotSupported, "VK_KHR_win32_surface"],
      [{ system: "metal", layer: null }, TypeError, "surface.layer"],
      [{ system: "metal", layer: pointer }, NotSupported, "VK_EXT_metal_surface"],
      [{ system: "headless", size: 3 }, TypeError, "surface.size"],
      ...[0n, -1n, 8, () => {}].map((
        surface,
      ) => [{ system: "vulkan", surface }, TypeError, "VkSurfaceKHR as a bigint"]),
    ];
    for (const [surface, ...error] of CASES) refuses(() => vulkan.createDevice({ surface }), ...error);
    assertEquals(layerObjects().created.VkSurfaceKHR, undefined);
  });

  vulkanTest("by an instance or a device that was not opened for it", ({ instance, open }) => {
    const surface = display.createWindow();
    refuses(() => instance().createDevice({ surface }), NotSupported, "presentation: true");
    refuses(() => open().createSwapchain({ surface }), TypeError, "must be opened with a surface");
  });

  vulkanTest("by a GPU with no swapchains", { hideDeviceExtensions: ["VK_KHR_swapchain"] }, ({ open }) => {
    refuses(() => stage(open), NotSupported, "lacks VK_KHR_swapchain");
  });

  vulkanTest("if no family can present", { queueFamilies: [{ present: false }] }, ({ open }) => {
    refuses(() => stage(open), NotSupported, "presenting to the surface");
  });

  vulkanTest("by one family, so another presents", { queueFamilies: [{ present: false }, {}] }, async ({ open }) => {
    const device = open({ surface: display.createWindow(), queues: [{}, { family: 0 }] });
    const swapchain = device.createSwapchain();
    refuses(() => device.queues[1].createPacer({ swapchain }), NotSupported, "cannot draw and present");
    await loopOn(device, swapchain).run(1);
    assertEquals(layerLog("vkQueuePresentKHR").map(({ family }) => family), [1]);
  });
});

import { assert, assertEquals, assertMatch } from "@std/assert";
import { describe } from "@std/testing/bdd";
import { itOnCurrentStack, vulkanTest, withVulkan } from "../support/harness.ts";
import { layerLog, updateLayer } from "../support/layer.ts";
import { refusesAsync } from "../support/refusal.ts";
import { onDriver } from "./on_driver.ts";
import { lastRequest, received } from "./received.ts";

const COMMAND = "vkAntiLagUpdateAMD";
const offered = { antiLag: true };
const sent = () => received(COMMAND, "mode", "maxFPS", "stage", "frameIndex");
const staged = (frameIndex, stage = "input") => ({ mode: "on", stage, frameIndex });

const MARKERS = [
  [{ mode: "driver-control" }, [0, 0, null, null]],
  [{ mode: "on", maxFps: 2 ** 32 - 1 }, [1, 2 ** 32 - 1, null, null]],
  [{ ...staged(0), maxFps: 1000 }, [1, 1000, 0, 0n]],
  [staged(2n ** 64n - 1n, "present"), [1, 0, 1, 2n ** 64n - 1n]],
  [staged(2 ** 53 - 1), [1, 0, 0, 2n ** 53n - 1n]],
  [staged(2 ** 32, "present"), [1, 0, 1, 2n ** 32n]],
  [{ mode: "off", stage: undefined }, [2, 0, null, null]],
];

const BAD_MARKERS = [
  [undefined, TypeError, "marker must be an object"],
  [{}, TypeError, 'mode must be "driver-control", "on" or "off", got undefined'],
  [{ mode: 1 }, TypeError, "mode must be"],
  [{ mode: "on", maxFPS: 60 }, TypeError, 'got "maxFPS"'],
  [{ mode: "on", maxFps: null }, TypeError, "maxFps must be"],
  ...[59.94, -1, NaN, 2 ** 32].map((maxFps) => [{ mode: "on", maxFps }, RangeError, `4294967295, got ${maxFps}`]),
  [{ mode: "on", frameIndex: 1 }, TypeError, 'stage must be "input" or "present", got undefined'],
  [staged(1, "submit"), TypeError, "stage must be"],
  ...[undefined, null, "1"].map((index) => [staged(index), TypeError, "frameIndex must be"]),
  ...[-1, 0.5, NaN, 2 ** 53, -1n, 2n ** 64n].map((index) => [staged(index), RangeError, "frameIndex", `got ${index}`]),
];

for (const method of ["update", "updateAsync"]) {
  describe(`antiLag.${method}`, () => {
    vulkanTest("sends each mode, cap, stage and index, with nothing left from the last", offered, async ({ open }) => {
      const { antiLag } = open(offered);
      for (const [marker] of MARKERS) await antiLag[method](marker);
      assertEquals(sent(), MARKERS.map(([, arrival]) => arrival));
    });

    vulkanTest("refuses a bad marker before the driver sees it", offered, async ({ open }) => {
      const { antiLag } = open(offered);
      for (const [marker, ...error] of BAD_MARKERS) await refusesAsync(() => antiLag[method](marker), ...error);
      assertEquals(sent(), []);
    });
  });
}

describe("anti-lag", () => {
  vulkanTest("is enabled only when asked for, and sends nothing by itself", offered, ({ open }) => {
    for (const antiLag of [undefined, true]) {
      const device = open({ antiLag });
      const { features, extensions } = lastRequest();
      const enabled = [device.antiLag !== undefined, features.antiLag, extensions.includes("VK_AMD_anti_lag")];
      assertEquals(enabled, Array(3).fill(Boolean(antiLag)));
    }
    assertEquals(sent(), []);
  });

  const lacking = {
    extension: { antiLag: false },
    feature: { antiLag: { feature: false } },
    command: { antiLag: true, nullCommands: [COMMAND] },
  };
  for (const [what, script] of Object.entries(lacking)) {
    vulkanTest(
      `is undefined without the ${what}`,
      script,
      ({ open }) => assertEquals(open(offered).antiLag, undefined),
    );
  }

  vulkanTest("keeps markers in flight apart, and the event loop free", { antiLag: { blockMs: 200 } }, async (vk) => {
    const { antiLag } = vk.open(offered);
    const blocked = [1, 2, 3].map((index) => antiLag.updateAsync(staged(index)));
    antiLag.update(staged(4, "present"));
    await Promise.all(blocked);
    const calls = layerLog(COMMAND).sort((a, b) => Number(a.frameIndex - b.frameIndex));
    assertEquals(calls.map(({ frameIndex }) => frameIndex), [1n, 2n, 3n, 4n]);
    assert(calls[3].time < calls[2].end);
  });

  vulkanTest("of a driver is used whatever its timestamps", { antiLag: true, timestamps: { validBits: 36 } }, (vk) => {
    const device = vk.open(offered);
    assertEquals([device.antiLag !== undefined, device.physicalDevice.unavailable.antiLag], [true, undefined]);
  });

  vulkanTest("is advised from Mesa's layer only where that is safe", { antiLag: false }, ({ open }) => {
    assertMatch(open().physicalDevice.unavailable.antiLag, /ENABLE_LAYER_MESA_ANTI_LAG=1/);
    updateLayer({ timestamps: { validBits: 48 } });
    assertMatch(open().physicalDevice.unavailable.antiLag, /never used on this GPU.*fewer than 64 bits/);
  });

  for (const [gpu, safe] of [["turnip", false], ["radv", true]]) {
    itOnCurrentStack(
      `of Mesa's own layer is ${safe ? "enabled" : "left off, as it would crash,"} on ${gpu}`,
      async () => {
        const script = `
        using device = vk.openDevice({ antiLag: true, surface: { system: "headless", size: { width: 8, height: 8 } } });
        const swapchain = device.createSwapchain();
        const frame = device.queue.createPacer({ swapchain, mode: "off" }).beginSync();
        frame.submit((commands) => commands.render(swapchain, () => {}));
        frame.end();
        let forced = true;
        try {
          const next = [structs.PhysicalDeviceAntiLagFeatures.create({ antiLag: true })];
          vk.openDevice({ extensions: ["VK_AMD_anti_lag"], next }).dispose();
        } catch (error) {
          if (!error.message.includes("fewer than 64 bits")) throw error;
          forced = false;
        }
        const { extensions, antiLag } = device.physicalDevice;
        console.log(JSON.stringify([extensions.includes("VK_AMD_anti_lag"), antiLag, !!device.antiLag, forced]));`;
        const printed = await onDriver(gpu, script, { ENABLE_LAYER_MESA_ANTI_LAG: "1" });
        assertEquals(JSON.parse(printed), [true, safe, safe, safe]);
      },
    );
  }

  itOnCurrentStack(
    "of Mesa's own layer is left off for any narrow timestamps on a family that can present",
    async () => {
      Deno.env.set("ENABLE_LAYER_MESA_ANTI_LAG", "1");
      using _ = { [Symbol.dispose]: () => Deno.env.delete("ENABLE_LAYER_MESA_ANTI_LAG") };
      for (const [bits, flags, safe] of [[36, undefined, false], [0, undefined, false], [36, ["transfer"], true]]) {
        await withVulkan({ queueFamilies: [{}, { flags, timestampValidBits: bits }] }, ({ open }) => {
          assertEquals(open(offered).antiLag !== undefined, safe);
        });
      }
    },
  );

  itOnCurrentStack("of Mesa's own layer takes every marker, around real work", async () => {
    Deno.env.set("ENABLE_LAYER_MESA_ANTI_LAG", "1");
    using _ = { [Symbol.dispose]: () => Deno.env.delete("ENABLE_LAYER_MESA_ANTI_LAG") };
    await withVulkan({}, async ({ open }) => {
      const device = open({ ...offered, layers: [], validation: true });
      const [from, to] = [{ data: Uint8Array.of(7) }, { size: 1 }].map((options) => device.createBuffer(options));
      for (let index = 0; index < 8; index++) {
        await device.antiLag.updateAsync({ ...staged(index), maxFps: 500 });
        device.queue.submit((commands) => commands.copy(from, to));
        device.antiLag.update(staged(index, "present"));
      }
      for (const [marker] of MARKERS) device.antiLag.update(marker);
      assertEquals(await to.read(), Uint8Array.of(7));
    });
  });
});

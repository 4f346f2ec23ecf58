import { assert, assertEquals, assertInstanceOf } from "@std/assert";
import { DeviceLostError } from "../../mod.ts";
import { shader } from "../support/harness.ts";
import { RESULTS, updateLayer } from "../support/layer.ts";
import { failureOf, pairs, sceneTestsIn, triangle, withScene } from "./scene.ts";
import { runSession, STYLES } from "./session.ts";

const test = sceneTestsIn(import.meta);
const loseAt = (command) => updateLayer({ faults: [{ command, result: RESULTS.DEVICE_LOST }] });

const OPERATIONS = {
  submit: (s) => s.queue.submit(s.add),
  "submit to another queue": (s) => s.device.queues[1].submit(s.add),
  wait: (s) => s.queue.wait(),
  waitSync: (s) => s.queue.waitSync(),
  setPerfHint: (s) => s.queue.setPerfHint("min"),
  holdPerfHint: (s) => s.queue.holdPerfHint("min"),
  update: (s) => s.device.antiLag.update({ mode: "off" }),
  updateAsync: (s) => s.device.antiLag.updateAsync({ mode: "off" }),
  "buffer.read": (s) => s.buffer.read(),
  "buffer.write": (s) => s.buffer.write(new Uint8Array(4)),
  "image.read": (s) => s.image.read(),
  "image.write": (s) => s.image.write(new Uint8Array(64)),
  begin: (s) => s.pacer.begin(),
  beginSync: (s) => s.pacer.beginSync(),
  "for await": (s) => Array.fromAsync(s.pacer),
  createBuffer: (s) => s.device.createBuffer({ size: 4 }),
  createImage: (s) => s.device.createImage({ width: 1, height: 1 }),
  createComputePipeline: (s) => s.device.createComputePipeline({ code: shader("add.comp") }),
  createGraphicsPipeline: (s) => s.device.createGraphicsPipeline(triangle(s.image)),
  createSwapchain: (s) => s.device.createSwapchain(),
  createPacer: (s) => s.queue.createPacer(),
};
const PLACES = {
  submit: "vkQueueSubmit",
  wait: "vkWaitForFences",
  poll: "vkGetFenceStatus",
  hint: "vkQueueSetPerfHintQCOM",
  acquire: "vkAcquireNextImageKHR",
  present: "vkQueuePresentKHR",
};

test(
  "after a loss every operation says so, disposal works and a new device opens",
  pairs(PLACES, STYLES),
  ([command, style]) =>
    withScene({ windowed: true }, async (scene) => {
      const { device, instance, window } = scene.complete();
      const hold = scene.queue.holdPerfHint("max");
      loseAt(command);
      const error = await failureOf(() => runSession(scene, style));
      assertInstanceOf(error, DeviceLostError);
      assertEquals([error.command, device.lost], [command, true]);
      for (const [name, operate] of Object.entries(OPERATIONS)) {
        assertInstanceOf(await failureOf(() => operate(scene)), DeviceLostError, name);
      }
      hold.dispose();
      await style.dispose(device);

      using next = instance.createDevice({ surface: window.surface });
      next.createSwapchain();
      assertEquals(await next.createBuffer({ data: Uint8Array.of(7) }).read(), Uint8Array.of(7));
    }),
);

const FINDERS = {
  "a submit": async (s) => (loseAt("vkQueueSubmit"), assert(await failureOf(() => s.queue.submit(s.add)))),
  "one of the waits": () => loseAt("vkWaitForFences"),
  "the swapchain's disposal": (s) => (loseAt("vkQueueWaitIdle"), s.swapchain.dispose()),
  "the device's disposal": (s) => (loseAt("vkDeviceWaitIdle"), s.device.dispose()),
  "the device's async disposal": (s) => (loseAt("vkDeviceWaitIdle"), s.device[Symbol.asyncDispose]()),
};

test(
  "pending operations end with the loss, whichever call finds it",
  FINDERS,
  (find) =>
    withScene({ windowed: true }, async (scene) => {
      await scene.complete().frame();
      const pacer = scene.queue.createPacer({ framesInFlight: 1 });
      const frame = await pacer.begin();
      updateLayer({ hangFences: true });
      frame.submit(scene.add);
      frame.end();
      const pending = [scene.queue.wait(), scene.buffer.read(), scene.image.read(), pacer.begin()];
      const outcomes = Promise.allSettled(pending);
      await find(scene);
      const reasons = (await outcomes).map(({ reason }) => reason);
      // A pacer may notice its disposal first.
      if (pacer.disposed && reasons.at(-1) instanceof Deno.errors.BadResource) reasons.pop();
      for (const reason of reasons) assertInstanceOf(reason, DeviceLostError);
    }),
);

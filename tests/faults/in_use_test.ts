import { assert, assertEquals } from "@std/assert";
import { layerLog, updateLayer } from "../support/layer.ts";
import { failureOf, pairs, sceneTestsIn, sleep, withScene } from "./scene.ts";

const test = sceneTestsIn(import.meta);

const NAMES = ["buffer", "image", "compute", "graphics", "pacer", "swapchain", "window", "queue", "device", "instance"];
const VICTIMS = {
  ...Object.fromEntries(NAMES.map((name) => [name, (scene) => scene[name].dispose()])),
  "device, asynchronously": (scene) => scene.device[Symbol.asyncDispose](),
};

/** Disposes while `start`'s calls are held inside the driver by `stall`. */
const during = (stall, start) => async (scene, dispose) => {
  updateLayer(stall);
  const pending = Promise.all(start(scene).map((call) => failureOf(() => call)));
  await sleep(10);
  dispose();
  updateLayer({ hangFences: false, hidden: false, antiLag: true });
  for (const error of await pending) if (error) throw error;
};
const frames = async (scene) => {
  for (let count = 0; count < 6; count++) await scene.frame();
};

/** Each takes the script that it needs, and what to do. */
const MOMENTS = {
  "under the GPU, waits and reads": [{}, async (scene, dispose) => {
    const submission = await scene.frame();
    await during({ hangFences: true }, (s) => [submission.wait(), s.buffer.read(), s.image.read()])(scene, dispose);
  }],
  "under the sleep of a cap": [{}, async (scene, dispose) => {
    Object.assign(scene.pacer, { mode: "software", maxFps: 20 });
    await scene.frame();
    await during({}, (s) => [s.frame()])(scene, dispose);
  }],
  "under markers": [
    {},
    during({ antiLag: { blockMs: 40 } }, (s) => [s.frame(), s.device.antiLag.updateAsync({ mode: "on" })]),
  ],
  "under an acquire": [{ presentWait: false, refreshRate: 1000 }, during({ hidden: true }, (s) => [frames(s)])],
  "under a wait for a present": [{ refreshRate: 1000 }, during({ hidden: true }, (s) => [frames(s)])],
  "inside a recording": [{}, async (scene, dispose) => {
    using frame = await scene.pacer.begin();
    frame.submit((commands) => scene.work(commands, dispose));
  }],
  "between a submit and its present": [{}, async (scene, dispose) => {
    using frame = await scene.pacer.begin();
    frame.submit(scene.work);
    dispose();
  }],
};

/** Validation below the layer cannot see a call that the layer is holding back. */
function assertNothingDestroyedUnderCalls() {
  const log = layerLog();
  const users = { vkDestroyDevice: /./, vkDestroySwapchainKHR: /Acquire|Present/ };
  const overlaps = log.flatMap((end) =>
    log.filter((call) => users[end.command]?.test(call.command) && call.time < end.time && call.end > end.time)
      .map((call) => `${end.command} under ${call.command}`)
  );
  assertEquals(overlaps, []);
}

test("anything may be disposed at any moment", pairs(VICTIMS, MOMENTS), async ([dispose, [script, run]]) => {
  await withScene({ windowed: true, ...script }, async (scene) => {
    let disposal;
    const error = await failureOf(() => run(scene.complete(), () => void (disposal = [dispose(scene)])));
    assert(!error || error instanceof Deno.errors.BadResource, error?.stack);
    await disposal[0];
    if (!scene.device.disposed) assert(await scene.device.queues[1].submit(() => {}).wait());
  });
  assertNothingDestroyedUnderCalls();
});

import { assert } from "@std/assert";
import { shader } from "../support/harness.ts";
import { failureOf, sceneTestsIn, triangle, withScene } from "./scene.ts";

const test = sceneTestsIn(import.meta);

/** A copy of plain objects and arrays whose every property is a getter that first calls `onRead`. */
function watched(value, onRead) {
  if (!Array.isArray(value) && value?.constructor !== Object) return value;
  const copy = Array.isArray(value) ? [] : {};
  for (const [key, item] of Object.entries(value)) {
    const inner = watched(item, onRead);
    Object.defineProperty(copy, key, { enumerable: true, get: () => (onRead(), inner) });
  }
  return copy;
}

const { signal } = new AbortController();
const submit = (record) => (s, watch) => s.queue.submit((commands) => record(commands, s, watch));

/**
 * For each call: what its getters dispose, and the call. Where a use after free would be silent, as with mapped memory,
 * it must throw.
 */
const CALLS = {
  "instance.createDevice": [["instance"], (s, watch) => s.instance.createDevice(watch({ antiLag: true }))],
  createBuffer: [["device"], (s, watch) => s.device.createBuffer(watch({ size: 4 }))],
  createImage: [["device"], (s, watch) => s.device.createImage(watch({ width: 1, height: 1 }))],
  "createImage, multisampled": [
    ["instance"],
    (s, watch) => s.device.createImage(watch({ width: 1, height: 1, samples: 4 })),
  ],
  createSampler: [["device", "instance"], (s, watch) => s.device.createSampler(watch({ wrap: "mirror" }))],
  submit: [["device", "instance"], (s, watch) => s.queue.submit(() => {}, watch({ timed: true }))],
  gpuTime: [["device"], (s, watch) => s.queue.submit(() => {}, { timed: true }).gpuTime(watch({ signal }))],
  "image.write": [["image", "instance"], (s, watch) => s.image.write(new Uint8Array(16), watch({ height: 1 }))],
  "copy to an image": [
    ["image", "buffer", "device"],
    submit((c, s, watch) => c.copy(s.buffer, s.image, watch({ x: 1 }))),
  ],
  "render into several": [
    ["image", "device"],
    submit((c, s, watch) => c.render(watch([s.image, s.gallery.painted]), () => {})),
  ],
  "dispatch with sets": [
    ["device"],
    submit((c, { gallery: { paint, painting } }, watch) => c.dispatch(paint, watch(painting))),
  ],
  createComputePipeline: [
    ["device"],
    (s, watch) => s.device.createComputePipeline(watch({ code: shader("add.comp") })),
  ],
  createGraphicsPipeline: [["device", "instance"], (s, watch) => {
    const { target, ...rest } = triangle(s.image);
    s.device.createGraphicsPipeline(Object.assign(watch({ target }), rest));
  }],
  createPacer: [["device"], (s, watch) => s.queue.createPacer(watch({ maxFps: 60 })).beginSync()],
  setPerfHint: [["device"], (s, watch) => s.queue.setPerfHint(watch({ scale: 5 }))],
  update: [["device"], (s, watch) => s.device.antiLag.update(watch({ mode: "off" }))],
  updateAsync: [["device"], (s, watch) => s.device.antiLag.updateAsync(watch({ mode: "off" }))],
  wait: [["device"], (s, watch) => s.queue.submit(() => {}).wait(watch({ signal }))],
  waitSync: [["device"], (s, watch) => s.queue.submit(() => {}).waitSync(watch({ timeout: 1 }))],
  begin: [["pacer", "device"], (s, watch) => s.pacer.begin(watch({ signal }))],
  "image.read": [["image", "device"], (s, watch) => s.image.read(watch({ signal }))],
  dispatch: [["buffer", "compute", "device"], submit((c, s, watch) => c.dispatch(s.compute, watch(s.addOne)))],
  copy: [["buffer"], submit((c, s, watch) => c.copy(s.vertices, s.buffer, watch({ size: 4 })))],
  render: [["image", "device"], submit((c, s, watch) => c.render(s.image, () => {}, watch({ clear: undefined })))],
  draw: [
    ["vertices", "graphics"],
    submit((c, s, watch) => c.render(s.image, (pass) => pass.draw(s.graphics, watch(s.drawing)))),
  ],
};
const MAPPED_CALLS = {
  write: [["buffer", "device"], (s, watch) => s.buffer.write(new Uint8Array(4), watch({ offset: 4 }))],
  read: [["buffer", "device"], (s, watch) => s.buffer.read(watch({ offset: 4 }))],
};
const WINDOWED_CALLS = {
  createSwapchain: [["device", "window"], (s, watch) => s.device.createSwapchain(watch({ depth: true }))],
  "a surface's function": [["device", "instance"], (s, watch) => {
    const surface = (instance) => (watch({ now: 0 }).now, s.window.surface.surface(instance));
    s.device.createSwapchain({ surface: { system: "vulkan", surface } });
  }],
  "a surface's size, in beginSync": [["device"], (s, watch) => {
    const size = { width: 32, height: 32 };
    const swapchain = s.device.createSwapchain({ surface: { ...s.window.surface, size } });
    Object.defineProperty(size, "width", { get: () => watch({ width: 31 }).width });
    s.queue.createPacer({ swapchain }).beginSync();
  }],
};

/** Disposes each victim at the call's first read of an option, then at its second, and so on. */
async function disposeAtEachRead([victims, call], script, mustThrow) {
  for (const victim of victims) {
    for (let fatal = 1, reads = Infinity; fatal <= reads; fatal++) {
      await withScene(script, async (scene) => {
        const object = scene[victim];
        reads = 0;
        const onRead = () => ++reads === fatal && object.dispose();
        const error = await failureOf(() => call(scene, (options) => watched(options, onRead)));
        assert(object.disposed || fatal > 1, "no option was read");
        const refused = error instanceof Deno.errors.BadResource;
        assert(refused || !(error || mustThrow && object.disposed), `${victim} at read ${fatal}: ${error?.stack}`);
      });
    }
  }
}

test("a getter may dispose what its call is using", CALLS, (call) => disposeAtEachRead(call, {}));

test("or a mapped buffer", MAPPED_CALLS, (call) => disposeAtEachRead(call, { memory: {} }, true));

test("or what a swapchain needs", WINDOWED_CALLS, (call) => disposeAtEachRead(call, { windowed: true }));

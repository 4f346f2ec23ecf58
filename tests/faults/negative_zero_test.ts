import { sceneTestsIn, withScene } from "./scene.ts";

const test = sceneTestsIn(import.meta);

const submit = (record) => (s) => s.queue.submit((commands) => record(commands, s)).wait();
const draw = (options) =>
  submit((c, s) => c.render(s.image, (pass) => pass.draw(s.graphics, { ...s.drawing, ...options(s) })));
const zeros = { count: -0, first: -0, instances: -0, firstInstance: -0 };

// `Math.round(-0.2)` gives it, and Deno refuses it as an integer argument.
const CALLS = {
  dispatch: submit((c, s) => c.dispatch(s.compute, { ...s.addOne, groups: [-0, -0, -0] })),
  range: submit((c, s) => c.dispatch(s.compute, { ...s.addOne, buffers: [{ buffer: s.buffer, offset: -0 }] })),
  copy: submit((c, s) => c.copy(s.vertices, s.buffer, { sourceOffset: -0, destinationOffset: -0 })),
  draw: draw(() => zeros),
  "indexed draw": draw((s) => ({ ...zeros, indexBuffer: s.buffer, indexFormat: "uint16" })),
  write: (s) => s.buffer.write(new Uint8Array(4), { offset: -0 }),
  read: (s) => s.buffer.read({ offset: -0 }),
  region: (s) => s.image.read({ x: -0, y: -0, layer: -0, mipLevel: -0 }),
  "copy to an image": submit((c, s) => c.copy(s.buffer, s.image, { sourceOffset: -0, x: -0, layer: -0 })),
  layer: submit((c, s) => c.render(s.image, () => {}, { layer: -0 })),
  wait: (s) => s.queue.submit(s.add).waitSync({ timeout: -0 }),
  hint: (s) => s.queue.setPerfHint({ scale: -0 }),
  marker: (s) => s.device.antiLag.update({ mode: "on", maxFps: -0, stage: "input", frameIndex: -0 }),
  cap: (s) => s.queue.createPacer({ mode: "driver", maxFps: -0 }).beginSync().end(),
  device: (s) => s.instance.createDevice({ physicalDevice: -0, queues: [{ family: -0 }] }).dispose(),
};

test("negative zero is taken wherever zero is", CALLS, (call) => withScene({}, call));

import { assertEquals } from "@std/assert";
import { GALLERY_PIXELS } from "../drawing/gallery.ts";

/** How a session waits. */
export const STYLES = {
  async: {
    wait: (queue) => queue.wait(),
    begin: (pacer) => pacer.begin(),
    dispose: (device) => device[Symbol.asyncDispose](),
  },
  sync: {
    wait: (queue) => queue.waitSync(),
    begin: (pacer) => pacer.beginSync(),
    dispose: (device) => device.dispose(),
  },
};

/** Uses all that the library does, on a windowed scene. `attempt` runs each step, which may be repeated if it fails. */
export async function runSession(scene, { wait, begin, dispose }, attempt = (step) => step()) {
  let frame, values, pixels;
  const drawFrame = [
    async () => frame = await begin(scene.pacer),
    () => frame.submit(scene.work),
    () => frame.submit((commands) => commands.copy(scene.swapchain, scene.vertices, { width: 1, height: 1 })),
    () => frame.end(),
  ];
  const steps = [
    () => scene.complete(),
    () => scene.queue.setPerfHint({ scale: 50 }),
    () => scene.buffer.write(new Uint32Array(64).fill(10)),
    () => scene.image.write(new Uint8Array(64)),
    () => scene.queue.submit(scene.add),
    () => scene.device.queues[1].submit(scene.add),
    () => wait(scene.device.queues[1]),
    ...drawFrame,
    ...drawFrame,
    async () => values = await scene.buffer.read(),
    async () => pixels = await scene.image.read(),
    () => scene.pacer.stats(),
    () => scene.swapchain.dispose(),
    () => dispose(scene.device),
  ];
  for (const step of steps) await attempt(step);
  assertEquals(new Uint32Array(values.buffer), new Uint32Array(64).fill(14));
  assertEquals([...pixels.subarray(0, 4)], [255, 0, 0, 255]);
}

/** Like {@link runSession}, for every further kind of image, binding, pass and copy, and a timed submission. */
export async function runGallerySession(scene, attempt = (step) => step()) {
  let pixels;
  const steps = [
    () => scene.gallery.complete(),
    () => scene.queue.submit(scene.gallery.record, { timed: true }).gpuTime(),
    async () => pixels = await scene.gallery.read(),
  ];
  for (const step of steps) await attempt(step);
  assertEquals(pixels, GALLERY_PIXELS);
}

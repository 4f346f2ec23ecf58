import { assert, assertEquals } from "@std/assert";
import { Struct } from "../../structs/struct.ts";
import { Gallery } from "../drawing/gallery.ts";
import { layerCounts, updateLayer } from "../support/layer.ts";
import { sceneTestsIn, withScene } from "./scene.ts";

const test = sceneTestsIn(import.meta);
const SCRIPTS = {
  "offscreen, on shared memory": { memory: {} },
  "in a window, on discrete memory": { windowed: true },
};

test(
  "a warm loop makes no Vulkan object and no struct",
  SCRIPTS,
  (script) =>
    withScene({ ...script, log: false }, async (scene) => {
      let structs = 0;
      const counting = { construct: (...args) => (structs++, Reflect.construct(...args)) };
      Object.setPrototypeOf(Struct, new Proxy(Uint8Array, counting));
      const made = () => ({
        structs,
        ...Object.fromEntries(Object.entries(layerCounts()).filter(([name]) => /^vk(Create|Allocate|Map)/.test(name))),
      });
      const gallery = new Gallery(scene.device).complete();
      const run = async (frames, { slowGpu }) => {
        for await (const frame of scene.pacer) {
          updateLayer({ hangFences: slowGpu });
          scene.buffer.write(Uint32Array.of(frame.index));
          frame.submit(scene.work);
          frame.submit(gallery.record);
          const timed = scene.queue.submit(scene.add, { timed: true });
          updateLayer({ hangFences: false });
          await timed.gpuTime();
          if (--frames === 0) break;
        }
      };

      await scene.complete().queue.wait();
      // Pools grow to the most work that was ever unfinished. On a GPU that finishes nothing, that is a whole frame.
      await run(10, { slowGpu: true });
      const warm = made();
      assert(warm.structs > 0 && warm.vkCreateFence > 0);
      await run(100, { slowGpu: false });
      assertEquals(made(), warm);
    }),
);

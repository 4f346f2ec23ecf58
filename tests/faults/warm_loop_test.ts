import { assert, assertEquals } from "@std/assert";
import { COMMANDS } from "../../ffi/commands.ts";
import { COMPILE_INTERVAL } from "../../ffi/library.ts";
import { Struct } from "../../structs/struct.ts";
import { layerCounts } from "../support/layer.ts";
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
      const run = async (frames) => {
        for await (const frame of scene.pacer) {
          scene.buffer.write(Uint32Array.of(frame.index));
          frame.submit(scene.work);
          // Pools grow to the most work that was ever unfinished, which is otherwise a matter of timing.
          await scene.queue.wait();
          if (--frames === 0) break;
        }
      };

      await scene.complete().queue.wait();
      await run(10);
      const warm = made();
      assert(warm.structs > 0 && warm.vkCreateFence > 0);
      await run(100);
      assertEquals(made(), warm);
    }),
);

test(
  "a loop comes to call only compiled commands, and they do the same work",
  SCRIPTS,
  (script) =>
    withScene({ ...script, log: false }, async (scene) => {
      const { prototype } = Deno.UnsafeFnPointer;
      const { call } = prototype;
      const core = new Set(Object.values(COMMANDS));
      let [frames, quiet] = [0, 0];
      prototype.call = function (...args) {
        if (core.has(this.definition)) quiet = 0;
        return call.apply(this, args);
      };
      scene.pacer.mode = "off";
      for (; quiet < 5; frames++, quiet++) {
        assert(frames < 20 * COMPILE_INTERVAL, "some command is never compiled");
        await (await scene.frame()).wait();
      }
      prototype.call = call;
      assert(frames > COMPILE_INTERVAL);
      assertEquals(new Uint32Array((await scene.buffer.read()).buffer)[0], frames);
    }),
);

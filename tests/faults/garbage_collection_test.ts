import { assert } from "@std/assert";
import { sceneTestsIn, withScene } from "./scene.ts";
import { runGallerySession, runSession, STYLES } from "./session.ts";

const test = sceneTestsIn(import.meta);
let collections = 0;

/** Collects just before the call, and just after it, when a nonblocking one is still running. */
const collecting = (call) =>
  function (...args) {
    collections++;
    globalThis.gc();
    const result = call.apply(this, args);
    if (result instanceof Promise) globalThis.gc();
    return result;
  };

test("a collection between encoding and each call changes nothing", async () => {
  const { dlopen } = Deno;
  Deno.dlopen = (path, table) => {
    const library = dlopen(path, table);
    const symbols = Object.entries(library.symbols)
      .map(([name, symbol]) => [name, typeof symbol === "function" ? collecting(symbol) : symbol]);
    return { symbols: Object.fromEntries(symbols), close: () => library.close() };
  };
  Deno.UnsafeFnPointer.prototype.call = collecting(Deno.UnsafeFnPointer.prototype.call);
  await withScene({ windowed: true }, (scene) => runSession(scene, STYLES.async));
  await withScene({}, (scene) => runGallerySession(scene));
  assert(collections > 300, `only ${collections} calls were intercepted`);
});

test("nor does the collection of objects that the GPU is using", () =>
  withScene({}, async ({ device }, { another }) => {
    // Nothing refers to this device but its own work.
    const abandoned = (({ queue, work }) => queue.submit(work).wait())(another().complete());
    const read = device.createBuffer({ data: Uint8Array.of(7) }).read();
    globalThis.gc();
    assert(await abandoned && (await read)[0] === 7);
  }));

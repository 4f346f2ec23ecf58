import { assert, assertEquals, assertRejects, assertStrictEquals, assertThrows } from "@std/assert";
import { failureOf, sceneTestsIn, sleep, withScene } from "./scene.ts";

const test = sceneTestsIn(import.meta);
const thrown = new Error("the user's own");
const fail = () => {
  throw thrown;
};
const firstWord = async ({ buffer }) => new Uint32Array((await buffer.read()).buffer)[0];

/** Runs one pass of a `for await` loop. */
async function inLoop({ pacer }, body) {
  for await (const frame of pacer) return body(frame);
}

/** Each with the number of dispatches that get submitted before the throw. */
const THROWS = {
  "a recording": [0, (s) => s.queue.submit((commands) => fail(s.add(commands)))],
  "a render pass": [0, (s) => inLoop(s, (frame) => frame.submit((commands) => s.work(commands, fail)))],
  "a recording that has drawn": [0, (s) => inLoop(s, (frame) => frame.submit((commands) => fail(s.work(commands))))],
  "a recording inside another": [0, (s) => s.queue.submit(() => s.queue.submit(fail))],
  "a frame before its submit": [0, (s) => inLoop(s, fail)],
  "a frame after its submit": [1, (s) => inLoop(s, (frame) => fail(frame.submit(s.work)))],
  "a frame's second submit": [1, (s) =>
    inLoop(s, (frame) => {
      frame.submit(s.work);
      frame.submit((commands) => s.work(commands, fail));
    })],
};

test(
  "a throw arrives unchanged, drops its recording and leaves all usable",
  THROWS,
  ([submitted, run]) =>
    withScene({ windowed: true }, async (scene) => {
      scene.complete();
      // More rounds than the swapchain has images, so that one lost each time would show.
      for (let round = 1; round <= 6; round++) {
        assertStrictEquals(await failureOf(() => run(scene)), thrown);
        await scene.frame();
        assertEquals(await firstWord(scene), round * (submitted + 1));
      }
    }),
);

function assertRefused(recorder) {
  const names = Object.getOwnPropertyNames(Object.getPrototypeOf(recorder)).filter((name) => name !== "constructor");
  assert(names.includes("handle"));
  for (const name of names) assertThrows(() => recorder[name](), TypeError, "only inside its own callback");
}

test("a recorder works only inside its own callback", () =>
  withScene({}, async (scene) => {
    const kept = [];
    scene.complete().queue.submit((commands) => {
      kept.push(commands);
      scene.work(commands, (pass) => (kept.push(pass), assertRefused(commands)));
      assertRefused(kept[1]);
    });
    assertThrows(() => scene.queue.submit((commands) => fail(kept.push(commands))));
    await scene.queue.wait();
    // By now their command buffers are recording again.
    scene.queue.submit(() => kept.forEach(assertRefused));
    scene.instance.dispose();
    kept.forEach(assertRefused);
  }));

test("an async callback is refused, submits nothing and leaves no rejection behind", () =>
  withScene({}, async (scene) => {
    const late = async (recorder) => (await sleep(0), recorder.handle);
    const records = [
      (commands) => (scene.add(commands), late(commands)),
      (commands) => (scene.add(commands), commands.render(scene.image, late)),
    ];
    for (const record of records) assertThrows(() => scene.queue.submit(record), TypeError, "must not be async");
    await sleep(5);
    assertEquals(await firstWord(scene), 0);
  }));

test("a recording may submit, write, read and wait", () =>
  withScene({}, async (scene) => {
    let inner;
    scene.complete().queue.submit((commands) => {
      scene.add(commands);
      scene.buffer.write(Uint32Array.of(10));
      scene.device.queues[1].submit(scene.add).waitSync();
      scene.queue.submit(scene.add);
      inner = firstWord(scene);
      scene.add(commands);
    });
    assertEquals([await inner, await firstWord(scene)], [12, 14]);
  }));

test("a frame refuses to be re-entered, and to be used after its end", () =>
  withScene({ windowed: true }, async (scene) => {
    const { pacer } = scene.complete();
    const first = pacer.begin();
    await assertRejects(() => pacer.begin(), TypeError, "still waiting");
    const frame = await first;
    frame.submit((commands) => {
      for (const reenter of [() => frame.submit(() => {}), () => frame.end(), () => pacer.beginSync()]) {
        assertThrows(reenter, TypeError);
      }
      scene.work(commands);
    });
    frame.end();
    using _next = await pacer.begin();
    assertThrows(() => frame.submit(() => {}), Deno.errors.BadResource, "has ended");
  }));

import { assert, assertEquals, assertStrictEquals } from "@std/assert";
import { updateLayer } from "../support/layer.ts";
import { failureOf, pairs, sceneTestsIn, sleep, withScene } from "./scene.ts";
import { STYLES } from "./session.ts";

const test = sceneTestsIn(import.meta);

/** Runs `body` with a frame that never finishes, and a pacer that must wait for it. */
function withHungFrame(body) {
  return withScene({}, async (scene) => {
    const pacer = scene.complete().queue.createPacer({ framesInFlight: 1 });
    updateLayer({ hangFences: true });
    const frame = await pacer.begin();
    const submission = frame.submit(scene.work);
    frame.end();
    await body({
      device: scene.device,
      queue: scene.queue,
      buffer: scene.buffer,
      image: scene.image,
      pacer,
      submission,
    });
  });
}

const WAITS = {
  "queue.wait": ({ queue }, options) => queue.wait(options),
  "submission.wait": ({ submission }, options) => submission.wait(options),
  "buffer.read": ({ buffer }, options) => buffer.read(options),
  "image.read": ({ image }, options) => image.read(options),
  "pacer.begin": ({ pacer }, options) => pacer.begin(options),
};

test("a wait times out, and succeeds once the fence signals", () =>
  withHungFrame(async ({ queue, submission }) => {
    for (const timeout of [0, 1, 60]) {
      for (const work of [queue, submission]) {
        assertEquals([work.waitSync({ timeout }), await work.wait({ timeout })], [false, false]);
      }
    }
    updateLayer({ hangFences: false });
    assertEquals([submission.waitSync(), await queue.wait()], [true, true]);
  }));

test(
  "a signal ends any wait with its reason, and the wait can be made again",
  WAITS,
  (wait) =>
    withHungFrame(async (objects) => {
      for (const signal of [AbortSignal.abort(), AbortSignal.timeout(40)]) {
        const error = await failureOf(() => wait(objects, { signal }));
        assert(error);
        assertStrictEquals(error, signal.reason);
      }
      updateLayer({ hangFences: false });
      assert(await wait(objects));
    }),
);

test(
  "disposing the device ends any wait",
  pairs(WAITS, STYLES),
  ([wait, { dispose }]) =>
    withHungFrame(async (objects) => {
      const outcome = failureOf(() => wait(objects));
      assertEquals(await Promise.race([outcome, sleep(30).then(() => "pending")]), "pending");
      await dispose(objects.device);
      assertEquals((await outcome)?.name, wait === WAITS["pacer.begin"] ? "BadResource" : undefined);
    }),
);

import { assertEquals, assertRejects } from "@std/assert";
import { openDevice } from "../../mod.ts";
import { withVulkan } from "../support/harness.ts";
import { updateLayer } from "../support/layer.ts";
import { pairs, sleep } from "./scene.ts";

/** Aborts a call once it is inside the driver. */
async function abort(start) {
  const controller = new AbortController();
  const call = start({ signal: controller.signal });
  await sleep(5);
  controller.abort();
  await assertRejects(() => call, DOMException, "aborted");
}

const USES = {
  "a read": async (device) => assertEquals(await device.createBuffer({ size: 1 }).read(), Uint8Array.of(0)),
  "work that is not waited for": (device) => device.createImage({ width: 8, height: 8 }),
  "a paced loop": async ({ queue }) => {
    for await (const frame of queue.createPacer({ mode: "driver", maxFps: 500 })) if (frame.index === 5) break;
  },
  "a timeout and aborts": async (device) => {
    const pacer = device.queue.createPacer({ maxFps: 0.01 });
    pacer.beginSync().end();
    updateLayer({ hangFences: true });
    const image = device.createImage({ width: 8, height: 8 });
    assertEquals(await device.queue.wait({ timeout: 1 }), false);
    await abort((options) => device.queue.wait(options));
    await abort((options) => image.read(options));
    await abort((options) => pacer.begin(options));
  },
};

/** These leave a call inside the driver, which only `await using` can wait for. */
const UNFINISHED = {
  "a wait that is not awaited": ({ queue }) => {
    updateLayer({ hangFences: true });
    queue.submit(() => {}).wait();
  },
  "an abort under a marker": async ({ queue }) => {
    updateLayer({ antiLag: { blockMs: 500 } });
    await abort((options) => queue.createPacer({ mode: "driver" }).begin(options));
  },
};

const using = async (options, use) => {
  using device = openDevice(options);
  await use(device);
};
const awaitUsing = async (options, use) => {
  await using device = openDevice(options);
  await use(device);
};

const cases = { ...pairs({ using }, USES), ...pairs({ "await using": awaitUsing }, { ...USES, ...UNFINISHED }) };
for (const [name, [scope, use]] of Object.entries(cases)) {
  Deno.test(
    `Deno's sanitizers pass with ${name}`,
    { sanitizeOps: true, sanitizeResources: true },
    () => withVulkan({ antiLag: true }, ({ layers }) => scope({ layers, antiLag: true }, use)),
  );
}

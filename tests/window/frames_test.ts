import { assert, assertEquals, assertRejects, assertThrows } from "@std/assert";
import { describe } from "@std/testing/bdd";
import { box, SHAPES, WHOLE } from "../drawing/canvas.ts";
import { vulkanTest } from "../support/harness.ts";
import { layerLog } from "../support/layer.ts";
import { refuses, refusesAsync } from "../support/refusal.ts";
import { display, GREEN, loopOn, RED, shows, stage } from "../support/stage.ts";

const count = (command) => layerLog(command).length;
const fail = () => assert(false, "on purpose");

/** Makes a recording that draws vertices into the swapchain, over what is there. */
function drawing({ device, swapchain }, values) {
  const pipeline = device.createGraphicsPipeline({ ...SHAPES, target: swapchain });
  const draw = { count: values.length / 7, vertexBuffers: [device.createBuffer({ data: new Float32Array(values) })] };
  return (commands) => commands.render(swapchain, (pass) => pass.draw(pipeline, draw));
}

describe("a frame in a window", () => {
  vulkanTest("is drawn over several submissions, and presented once", async ({ open }) => {
    const scene = stage(open);
    const [left, right] = [box([0, 0, 1, 4], "G"), box([3, 0, 4, 4], "B")].map((values) => drawing(scene, values));
    await scene.run(9, (frame) => {
      scene.paint(frame);
      for (const record of [left, () => {}, right, () => {}]) frame.submit(record);
    });
    await Promise.all([shows(GREEN, 1), shows(RED, 32), shows([0, 0, 1], 62)]);
    assertEquals(count("vkQueuePresentKHR"), 9);
  });

  vulkanTest("starts black, with its depth cleared", async ({ open }) => {
    const scene = stage(open, { swapchain: { depth: true } });
    const near = drawing(scene, box(WHOLE, "R", 0));
    const far = drawing(scene, [...box([0, 0, 2, 4], "G", 0.5), ...box([0, 0, 2, 4], "B", 0.9)]);
    await scene.run(9, (frame) => frame.submit(frame.index < 8 ? near : far));
    await Promise.all([shows(GREEN, 1), shows([0, 0, 0], 62)]);
  });

  vulkanTest("that draws nothing presents nothing, keeps its image and does not spin", async ({ open }) => {
    const { pacer, paint, run } = stage(open, { mode: "off" });
    await run(8, (frame) => frame.index % 2 && frame.submit(() => {}));
    await run(1, (frame) => paint(frame, GREEN).wait());
    await shows(GREEN);
    assertEquals([count("vkAcquireNextImageKHR"), count("vkQueuePresentKHR")], [1, 1]);
    assert(pacer.stats().fps < 60.1);
  });

  vulkanTest("presents only what was submitted before a throw", async ({ open }) => {
    const { swapchain, pacer, paint, run } = stage(open);
    const spoil = (commands) => commands.render(swapchain, fail, { clear: RED });
    await run(1, (frame) => assertThrows(() => frame.submit(spoil)));
    assertEquals(count("vkQueuePresentKHR"), 0);
    await assertRejects(async () => {
      for await (const frame of pacer) [paint(frame, GREEN), frame.submit(spoil)];
    }, "on purpose");
    await shows(GREEN);
    await run(5);
    await shows(RED);
    assertEquals(count("vkQueuePresentKHR"), 6);
  });

  vulkanTest("alone may draw into its swapchain", async ({ open }) => {
    const { device, swapchain, paint, run } = stage(open);
    const outside = () => device.queue.submit((commands) => commands.render(swapchain, () => {}));
    refuses(outside, TypeError, "from frame.submit()");
    await loopOn(device).run(
      1,
      (frame) => refuses(() => paint(frame), TypeError, "a pacer that was given that swapchain"),
    );
    await run(1, async (frame) => {
      frame.submit(() => refuses(outside, TypeError, "from frame.submit()"));
      await refusesAsync(() => loopOn(device, swapchain).run(1), TypeError, "another pacer");
    });
  });

  vulkanTest("may follow one from another queue", { queueFamilies: [{}, {}] }, async ({ open }) => {
    const device = open({ surface: display.createWindow(), queues: [{}, { family: 1 }] });
    const swapchain = device.createSwapchain();
    for (const queue of [...device.queues, device.queue]) await loopOn({ queue }, swapchain).run(1);
    assertEquals(layerLog("vkQueuePresentKHR").map(({ family }) => family), [0, 1, 0]);
  });
});

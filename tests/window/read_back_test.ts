import { assertEquals } from "@std/assert";
import { describe } from "@std/testing/bdd";
import * as Vk from "../../structs/vulkan.ts";
import { box, SHAPES } from "../drawing/canvas.ts";
import { floatsOf } from "../drawing/probe.ts";
import { vulkanTest } from "../support/harness.ts";
import { intercept } from "../support/intercept.ts";
import { updateLayer } from "../support/layer.ts";
import { refuses } from "../support/refusal.ts";
import { GREEN, RED, shows, stage } from "../support/stage.ts";

const FORMAT = "bgra8unorm";
const ROW = { height: 1 };

/** Makes a recording that draws a green box, whose edges are in quarters of the target. */
function drawing(device, target, edges) {
  const pipeline = device.createGraphicsPipeline({ ...SHAPES, target });
  const draw = { count: 6, vertexBuffers: [device.createBuffer({ data: new Float32Array(box(edges, "G", 0.5)) })] };
  return (commands) => commands.render(target, (pass) => pass.draw(pipeline, draw));
}

describe("a frame", () => {
  vulkanTest("is copied as far as it is drawn, to a buffer or an image, and is still shown", async ({ open }) => {
    const { device, swapchain, paint, run } = stage(open, { swapchain: { format: FORMAT } });
    const { width, height } = swapchain;
    const before = device.createBuffer({ size: 4 * width * height });
    const after = device.createImage({ width: 2, height: 1, format: FORMAT });
    const leftHalf = drawing(device, swapchain, [0, 0, 2, 4]);
    await run(6, (frame) => {
      paint(frame);
      frame.submit((commands) => {
        commands.copy(swapchain, before);
        leftHalf(commands);
      });
      frame.submit((commands) => commands.copy(swapchain, after, { ...ROW, x: width / 2 - 1, width: 2 }));
    });
    assertEquals(new Uint32Array((await before.read()).buffer), new Uint32Array(width * height).fill(0xffff0000));
    assertEquals([...await after.read()], [0, 255, 0, 255, 0, 0, 255, 255]);
    await Promise.all([shows(GREEN, 1), shows(RED, 62)]);
  });

  vulkanTest("is multisampled, over several passes", async ({ open }) => {
    const { device, swapchain, paint, run } = stage(open, { swapchain: { format: FORMAT, samples: 4, depth: true } });
    const edge = drawing(device, swapchain, [0, 0, 4 * 1.5 / swapchain.width, 4]);
    const pixels = device.createBuffer({ size: 12 });
    await run(6, (frame) => {
      paint(frame);
      frame.submit(edge);
      frame.submit((commands) => commands.render(swapchain, () => {}, { storeOp: "discard" }));
      frame.submit((commands) => commands.copy(swapchain, pixels, { ...ROW, width: 3 }));
    });
    const halves = [...await pixels.read()].map((channel) => Math.round(channel / 127.5));
    assertEquals(halves, [0, 2, 0, 2, 0, 1, 1, 2, 0, 0, 2, 2]);
    await Promise.all([shows(GREEN, 0), shows(RED, 62)]);
  });

  vulkanTest("may share its pass with a depth image", async ({ open }) => {
    const { device, swapchain, run } = stage(open);
    const depth = device.createImage({ width: swapchain.width, height: swapchain.height, format: "depth32float" });
    const leftHalf = drawing(device, [swapchain, depth], [0, 0, 2, 4]);
    await run(6, (frame) => frame.submit(leftHalf));
    assertEquals(await floatsOf(depth, { ...ROW, x: swapchain.width / 2 - 1, width: 2 }), [0.5, 1]);
    await shows(GREEN);
  });

  vulkanTest("copies nothing while its window has no area", async ({ open }) => {
    const { device, swapchain, paint, run } = stage(open);
    const pixels = device.createBuffer({ data: Uint8Array.of(1, 2, 3, 4) });
    updateLayer({ currentExtent: [0, 0] });
    const visible = await run(1, (frame) => {
      paint(frame);
      frame.submit((commands) => commands.copy(swapchain, pixels));
    });
    assertEquals([visible, [...await pixels.read()]], [[false], [1, 2, 3, 4]]);
  });
});

describe("a swapchain refuses", () => {
  vulkanTest("a copy outside its frame, before a draw, or into it", async ({ open }) => {
    const { device, swapchain, run } = stage(open);
    const pixels = device.createBuffer({ size: 4 * swapchain.width * swapchain.height });
    const screenshot = (commands) => commands.copy(swapchain, pixels);
    refuses(() => device.queue.submit(screenshot), TypeError, "from frame.submit()");
    await run(1, (frame) => {
      refuses(() => frame.submit(screenshot), TypeError, "has not drawn into the swapchain yet");
      const into = () => frame.submit((commands) => commands.copy(pixels, swapchain));
      refuses(into, TypeError, "destination must be a buffer or an image, got a Swapchain");
    });
  });

  vulkanTest("a copy that the surface does not offer", async ({ open }) => {
    using _hooks = intercept({
      vkGetPhysicalDeviceSurfaceCapabilitiesKHR(real, gpu, surface, out) {
        const result = real(gpu, surface, out);
        out.write("supportedUsageFlags", Vk.IMAGE_USAGE_COLOR_ATTACHMENT_BIT);
        return result;
      },
    });
    const { device, swapchain, paint, run } = stage(open);
    await run(1, (frame) => {
      paint(frame);
      const screenshot = () => frame.submit((commands) => commands.copy(swapchain, device.createBuffer({ size: 4 })));
      refuses(screenshot, Deno.errors.NotSupported, "this surface's images cannot be read");
    });
  });

  vulkanTest("samples that the GPU lacks", ({ open }) => {
    refuses(() => stage(open, { swapchain: { samples: 64 } }), Deno.errors.NotSupported, "64 samples. It offers 1, 4");
    refuses(() => stage(open, { swapchain: { samples: 0 } }), RangeError, "samples must be a power of two");
  });
});

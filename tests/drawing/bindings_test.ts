import { assertEquals } from "@std/assert";
import { describe } from "@std/testing/bdd";
import { shader, vulkanTest } from "../support/harness.ts";
import { assertPicture, box, canvas, covering, onEachMemory, POSITION, SHAPES, TINT, WHOLE } from "./canvas.ts";

const words = (device, ...values) => device.createBuffer({ data: Uint32Array.from(values) });

describe("a draw", () => {
  onEachMemory("reads uniforms, storage and push constants", async ({ device, pipeline }) => {
    const bound = pipeline(covering("bound.frag"));
    const uniforms = words(device, 1, ...Array(63).fill(0), 2);
    const greens = words(device, 10, 20);
    const rows = [uniforms, { buffer: uniforms, offset: 256 }].map((red, index) => ({
      image: device.createImage({ width: 2, height: 1 }),
      draw: { count: 3, buffers: { 0: red, 2: greens }, pushConstants: Uint32Array.of(100 + index) },
    }));
    device.queue.submit((commands) => {
      for (const { image, draw } of rows) commands.render(image, (pass) => pass.draw(bound, draw));
    });
    await assertPicture(rows[0].image, "(1,10,100,255)(1,20,100,255)");
    await assertPicture(rows[1].image, "(2,10,101,255)(2,20,101,255)");
  });

  vulkanTest("writes storage once the device has the feature", async ({ open }) => {
    const { device, pipeline, render } = canvas(open({ features: { fragmentStoresAndAtomics: true } }));
    const tally = words(device, 0);
    render([[pipeline(covering("store.frag")), { count: 3, buffers: [tally] }]]);
    assertEquals(new Uint32Array((await tally.read()).buffer), Uint32Array.of(16));
  });
});

describe("compute feeding drawing", () => {
  /** Dispatches that change the colour and the indices of a draw. */
  function scene(device) {
    const { target, floats, pipeline } = canvas(device, { height: 1 });
    const add = device.createComputePipeline({ code: shader("add.comp") });
    const tint = { step: "instance", attributes: [{ ...TINT, format: "unorm8x4" }] };
    const paint = pipeline({ ...SHAPES, vertexBuffers: [{ stride: 28, attributes: [POSITION] }, tint] });
    const [color, indexBuffer] = [words(device, 0xff000000), words(device, 0, 1, 2, 3, 4, 5)];
    const vertexBuffers = [floats([...box(WHOLE, "."), ...box([0, 0, 2, 4], ".")]), color];
    const increase = (buffer, amount) => ({ buffers: [buffer], pushConstants: Uint32Array.of(amount), groups: [1] });
    return {
      target,
      draw: (commands) =>
        commands.render(target, (pass) => {
          pass.draw(paint, { count: 6, vertexBuffers, indexBuffer, indexFormat: "uint32" });
        }),
      redden: (commands) => commands.dispatch(add, increase(color, 0xff)),
      narrowAndTurnGreen(commands) {
        commands.dispatch(add, increase(color, 0xff00 - 0xff));
        commands.dispatch(add, increase(indexBuffer, 6));
      },
    };
  }

  onEachMemory("is in order within a submission", async ({ device }) => {
    const { target, draw, redden, narrowAndTurnGreen } = scene(device);
    device.queue.submit((commands) => [redden, draw, narrowAndTurnGreen, draw].forEach((step) => step(commands)));
    await assertPicture(target, "GGRR");
  });

  vulkanTest("is in order across queues", { queueFamilies: [{}, { flags: ["compute"] }] }, async ({ open }) => {
    const device = open({ queues: [{ capabilities: ["graphics"] }, { capabilities: ["compute"] }] });
    const { target, draw, redden, narrowAndTurnGreen } = scene(device);
    for (const step of [redden, narrowAndTurnGreen]) {
      device.queues[1].submit(step);
      device.queues[0].submit(draw);
    }
    await assertPicture(target, "GGRR");
  });
});

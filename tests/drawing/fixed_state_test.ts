import { assertEquals } from "@std/assert";
import { describe } from "@std/testing/bdd";
import { vulkanTest } from "../support/harness.ts";
import { assertPicture, box, bytesOf, canvas, COLORS, onEachMemory, WHOLE } from "./canvas.ts";

describe("a pass", () => {
  onEachMemory("keeps what its target holds unless it clears it", async ({ target, render, shape }) => {
    await assertPicture(target, ".... .... .... ....");
    target.write(bytesOf("RRRR RRRR BBBB BBBB"));
    render([shape(box([0, 0, 1, 4], "G"))]);
    await assertPicture(target, "GRRR GRRR GBBB GBBB");
    render([shape(box([3, 0, 4, 4], "G"))], { clear: COLORS.W });
    await assertPicture(target, "WWWG WWWG WWWG WWWG");
  });

  vulkanTest("uses one pipeline on targets of any size, each with its own clear colour", async ({ open }) => {
    const { device, shape } = canvas(open());
    const draw = shape(box([0, 0, 2, 4], "W"));
    const [wide, tall] = [[6, 1], [2, 3]].map(([width, height]) => device.createImage({ width, height }));
    device.queue.submit((commands) => {
      commands.render(wide, (pass) => pass.draw(...draw), { clear: COLORS.R });
      commands.render(tall, (pass) => pass.draw(...draw), { clear: COLORS.B });
    });
    await assertPicture(wide, "WWWRRR");
    await assertPicture(tall, "WB WB WB");
  });
});

describe("depth", () => {
  const CASES = { write: "RRGG", test: "GGGG", off: "GGGG" };
  for (const [depth, row] of Object.entries(CASES)) {
    vulkanTest(`"${depth}" on a near shape leaves ${row} once a far one is drawn`, async ({ open }) => {
      const { target, render, shape } = canvas(open(), { depth: true, height: 1 });
      render([shape(box([0, 0, 2, 4], "R", 0.2), { depth }), shape(box(WHOLE, "G", 0.8))]);
      await assertPicture(target, row);
    });
  }

  vulkanTest("hides what is behind unless it is off, lets an equal through, and lasts one pass", async ({ open }) => {
    const { target, render, shape } = canvas(open(), { depth: true, height: 1 });
    const column = (x, color, z, depth) => shape(box([x, 0, x + 1, 4], color, z), { depth });
    const behind = [column(0, "G", 0.8, "test"), column(1, "G", 0.8, "off"), column(2, "B", 0.5, "write")];
    render([shape(box(WHOLE, "R", 0.5)), ...behind]);
    await assertPicture(target, "RGBR");
    render([column(3, "W", 1, "write")]);
    await assertPicture(target, "RGBW");
  });
});

describe("blending (0.4, 0, 0.2, 0.6) over (0, 1, 0.5, 0.5)", () => {
  const RESULTS = {
    none: [0.4, 0, 0.2, 0.6],
    alpha: [0.24, 0.4, 0.32, 0.8],
    premultiplied: [0.4, 0.4, 0.4, 0.8],
    add: [0.24, 1, 0.62, 1.1],
  };
  for (const [blend, result] of Object.entries(RESULTS)) {
    vulkanTest(`by "${blend}" gives ${result}`, async ({ open }) => {
      const { target, render, shape } = canvas(open(), { format: "rgba16float" });
      render([shape(box(WHOLE, [0.4, 0, 0.2, 0.6]), { blend })], { clear: [0, 1, 0.5, 0.5] });
      const pixel = new Float16Array((await target.read()).buffer, 0, 4);
      assertEquals(Array.from(pixel, (channel) => Number(channel.toFixed(2))), result);
    });
  }
});

describe("culling", () => {
  for (const [cull, row] of Object.entries({ none: "RRGG", back: "RR..", front: "..GG" })) {
    vulkanTest(`"${cull}" leaves ${row} of a counter-clockwise red and a clockwise green`, async ({ open }) => {
      const { target, render, shape } = canvas(open(), { height: 1 });
      render([shape([...box([0, 0, 2, 4], "R"), ...box([4, 0, 2, 4], "G")], { cull })]);
      await assertPicture(target, row);
    });
  }
});

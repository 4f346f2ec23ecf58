import { assertAlmostEquals, assertEquals } from "@std/assert";
import { describe } from "@std/testing/bdd";
import fc from "fast-check";
import { vulkanTest } from "../support/harness.ts";
import { assertPicture, box, bytesOf, canvas, COLORS, covering, onEachMemory } from "./canvas.ts";

/** A draw that stretches `image` over the canvas, so many times in each direction. */
const stretch = ({ pipeline }, image, repeats = 1) => [
  pipeline(covering("sample.frag")),
  { count: 3, images: [image], pushConstants: Float32Array.of(repeats) },
];
const quarters = (device, options) =>
  device.createImage({ width: 2, height: 2, data: bytesOf("RG BW"), filter: "nearest", ...options });

describe("a texture", () => {
  onEachMemory("is sampled from the top left, as it was last written", async (scene) => {
    const { device, target, render } = scene;
    const image = quarters(device);
    const draw = stretch(scene, image);
    render([draw]);
    image.write(bytesOf("B. .R"));
    await assertPicture(target, "RRGG RRGG BBWW BBWW");
    render([draw]);
    await assertPicture(target, "BB.. BB.. ..RR ..RR");
  });

  onEachMemory("is drawn into, sampled and drawn into again in one submission", async (scene) => {
    const { device, target, shape } = scene;
    const image = quarters(device);
    const [corner, draw] = [shape(box([0, 0, 2, 2], "W")), stretch(scene, image)];
    device.queue.submit((commands) => {
      commands.render(image, (pass) => pass.draw(...corner));
      commands.render(target, (pass) => pass.draw(...draw));
      commands.render(image, () => {}, { clear: COLORS.G });
    });
    await assertPicture(target, "WWGG WWGG BBWW BBWW");
    await assertPicture(image, "GG GG");
  });

  vulkanTest("is filtered linearly by default", async ({ open }) => {
    const scene = canvas(open(), { height: 1, format: "r8unorm" });
    const data = Uint8Array.of(0, 200);
    scene.render([stretch(scene, scene.device.createImage({ width: 2, height: 1, format: "r8unorm", data }))]);
    assertEquals(await scene.target.read(), Uint8Array.of(0, 50, 150, 200));
  });

  const WRAPS = { clamp: "RGGG BWWW BWWW BWWW", repeat: "RGRG BWBW RGRG BWBW", mirror: "RGGR BWWB BWWB RGGR" };
  for (const [wrap, picture] of Object.entries(WRAPS)) {
    vulkanTest(`wraps by "${wrap}"`, async ({ open }) => {
      const scene = canvas(open());
      scene.render([stretch(scene, quarters(scene.device, { wrap }), 2)]);
      await assertPicture(scene.target, picture);
    });
  }
});

describe("each format", () => {
  const COLOR = [1, 2 / 3, 0, 1];
  const ENCODINGS = {
    "r8unorm": [255],
    "rgba8unorm": [255, 170, 0, 255],
    "rgba8unorm-srgb": [255, 213, 0, 255],
    "bgra8unorm": [0, 170, 255, 255],
    "bgra8unorm-srgb": [0, 213, 255, 255],
    "rgb10a2unorm": [...new Uint8Array(Uint32Array.of(1023 | 682 << 10 | 3 << 30).buffer)],
    "rgba16float": [...new Uint8Array(Float16Array.from(COLOR).buffer)],
  };

  for (const [format, pixel] of Object.entries(ENCODINGS)) {
    vulkanTest(`${format} is drawn into and sampled in linear light`, async ({ open }) => {
      const device = open();
      const [source, copy] = [{ format }, {}].map((options) => canvas(device, { width: 1, height: 1, ...options }));
      source.render([source.shape(box([0, 0, 4, 4], COLOR))]);
      copy.render([stretch(copy, source.target)]);
      assertEquals([...await source.target.read()], pixel);
      const expected = format === "r8unorm" ? [255, 0, 0, 255] : ENCODINGS.rgba8unorm;
      (await copy.target.read()).forEach((channel, index) => assertAlmostEquals(channel, expected[index], 1));
    });
  }

  onEachMemory("starts at zero and gives back its bytes, at any size", async ({ device }) => {
    const side = fc.integer({ min: 1, max: 37 });
    const roundTrip = async ([format, pixel], width, height) => {
      using image = device.createImage({ width, height, format });
      const length = width * height * pixel.length;
      assertEquals(await image.read(), new Uint8Array(length));
      const data = Uint8Array.from({ length: length + 3 }, (_, index) => index % 113).subarray(3);
      image.write(data);
      assertEquals(await image.read(), data);
    };
    const property = fc.asyncProperty(fc.constantFrom(...Object.entries(ENCODINGS)), side, side, roundTrip);
    await fc.assert(property, { seed: 4, numRuns: 25 });
  });
});

import { assert, assertAlmostEquals, assertEquals } from "@std/assert";
import { describe } from "@std/testing/bdd";
import * as Vk from "../../structs/vulkan.ts";
import { compile } from "../spirv/compile.ts";
import { vulkanTest } from "../support/harness.ts";
import { intercept, structAt } from "../support/intercept.ts";
import { layerObjects } from "../support/layer.ts";
import { refuses, refusesAsync } from "../support/refusal.ts";
import { assertPicture, box, canvas, COLORS, covering, refusesEach, SHAPES, WHOLE } from "./canvas.ts";
import { coveringWith, floatsOf, probe } from "./probe.ts";

const { NotSupported } = Deno.errors;
const LEFT = [0, 0, 2, 4];

/** A row of 4 pixels for each of `options`, and short ways to draw into any of them. */
function rows(device, ...options) {
  const images = options.map((more) => device.createImage({ width: 4, height: 1, ...more }));
  const render = (target, draws, options) =>
    device.queue.submit((commands) =>
      commands.render(target, (pass) => draws.forEach((draw) => pass.draw(...draw)), options)
    );
  const { shape } = canvas(device);
  return { images, render, shape };
}

describe("several targets", () => {
  const TWO_OUTPUTS =
    `layout(location = 0) in vec4 shade; layout(location = 0) out vec4 color; layout(location = 1) out ivec4 id;
    void main() { color = shade; id = ivec4(-shade.g * 100); }`;

  vulkanTest("each take their own output and clear, and share the depth buffer of the first", async ({ open }) => {
    const { images, render, shape } = rows(open(), { depth: true }, { format: "r8sint" });
    const state = { fragment: coveringWith(TWO_OUTPUTS).fragment, target: images };
    const ids = async () => [...new Int8Array((await images[1].read()).buffer)];
    render(images, [shape([...box(LEFT, "G", 0.25), ...box([0, 0, 3, 4], "R", 0.5)], state)], {
      clear: [COLORS.B, [-5, 0, 0, 0]],
    });
    await assertPicture(images[0], "GGRB");
    assertEquals(await ids(), [-100, -100, 0, -5]);
    render(images, [], { clear: [undefined, [7, 0, 0, 0]] });
    await assertPicture(images[0], "GGRB");
    assertEquals(await ids(), [7, 7, 7, 7]);
    render(images, [], { clear: COLORS.W });
    await assertPicture(images[0], "WWWW");
    assertEquals(await ids(), [1, 1, 1, 1]);
  });

  vulkanTest("are blended, but for those of integers", async ({ open }) => {
    const blend = async (device) => {
      const { images, render, shape } = rows(device, {}, { format: "r8sint" });
      const state = { fragment: coveringWith(TWO_OUTPUTS).fragment, target: images, blend: "add" };
      render(images, [], { clear: [[1, 0, 1, 0], [5, 0, 0, 0]] });
      render(images, [shape(box(WHOLE, "G"), state)], { clear: [undefined, undefined] });
      await assertPicture(images[0], "WWWW");
      assertEquals(new Int8Array((await images[1].read()).buffer)[0], -100);
    };
    await blend(open());
    await refusesAsync(
      () => blend(open({ features: { independentBlend: false } })),
      NotSupported,
      'blend into "r8sint"',
    );
  });

  vulkanTest("have a framebuffer that ends with any one of them", async ({ open }) => {
    const device = open();
    const { images: [kept], render } = rows(device, {});
    for (let count = 0; count < 3; count++) {
      using other = device.createImage({ width: 4, height: 1 });
      await render([kept, other], []).wait();
      await render([kept, other], []).wait();
    }
    const { created, live } = layerObjects();
    assertEquals([created.VkFramebuffer, live.VkFramebuffer], [3, undefined]);
  });
});

describe("a depth image", () => {
  for (const format of ["depth32float", "depth24plus", "depth16unorm"]) {
    vulkanTest(`of ${format} is drawn with no fragment shader, then sampled and compared`, async ({ open }) => {
      const device = open();
      const { images: [shadow], render, shape } = rows(device, { format });
      render(shadow, [shape(box(LEFT, "R", 0.25), { fragment: undefined, target: shadow })]);
      const read = probe(
        device,
        "layout(binding = 0) uniform sampler2D depths; layout(binding = 1) uniform sampler2DShadow lit;",
        ["texelFetch(depths, ivec2(0), 0).r", ...[0.125, 0.5, 0.875].map((u) => `texture(lit, vec3(${u}, 0.5, 0.5))`)],
      );
      const [depth, ...lit] = await read({
        images: [shadow, shadow],
        samplers: { 1: device.createSampler({ compare: "less" }) },
      });
      assertAlmostEquals(depth, 0.25, 1e-4);
      assertEquals(lit, [0, 0.5, 1]);
    });
  }

  vulkanTest("serves beside colour, and is cleared unless it is loaded", async ({ open }) => {
    const { images, render, shape } = rows(open(), {}, { format: "depth32float" });
    const [color, depth] = images;
    render(depth, [shape(box(LEFT, "R", 0.25), { fragment: undefined, target: depth })]);
    const behind = shape(box([0, 0, 3, 4], "G", 0.5), { target: images });
    render(images, [behind], { depthLoadOp: "load" });
    await assertPicture(color, "..G.");
    assertEquals(await floatsOf(depth), [0.25, 0.25, 0.5, 1]);
    render([depth, color], [behind]);
    await assertPicture(color, "GGG.");
  });

  vulkanTest("is pushed away by a bias", async ({ open }) => {
    const { images: [target], render, shape } = rows(open(), { format: "depth32float" });
    const slope = box(WHOLE, "R").map((value, index, all) => index % 7 === 2 ? (all[index - 2] + 1) / 4 : value);
    const firstDepth = async (bias) => {
      render(target, [shape(slope, { fragment: undefined, target, ...bias })]);
      return (await floatsOf(target))[0];
    };
    assertAlmostEquals(await firstDepth({}), 1 / 16, 1e-6);
    assertAlmostEquals(await firstDepth({ depthBiasSlopeScale: 2 }), 1 / 16 + 2 / 8, 1e-6);
    assert(await firstDepth({ depthBias: 1 << 16 }) > 1 / 16 + 1e-4);
  });
});

vulkanTest("a pass draws into one layer or face, beside targets that have one", async ({ open }) => {
  const device = open();
  const { render, shape } = rows(device);
  const target = [{ dimension: "cube" }, { format: "depth32float" }].map((more) =>
    device.createImage({ width: 1, height: 1, ...more })
  );
  render(target, [shape(box(WHOLE, "R"), { target })], { layer: 4 });
  render(target, [], { layer: 1, clear: COLORS.R });
  assertEquals([...await target[0].read()].filter((_, index) => index % 4 === 0), [0, 255, 0, 0, 255, 0]);
});

describe("multisampling", () => {
  const HALF = [0, 0, 1.5, 4];

  vulkanTest("averages each pixel's samples, and keeps them for the next pass", async ({ open }) => {
    const { images: [target], render, shape } = rows(open(), { format: "r32float", samples: 4, depth: true });
    assertEquals(await floatsOf(target), [0, 0, 0, 0]);
    render(target, [shape([...box(HALF, "R", 0.25), ...box(WHOLE, ".", 0.5)], { target })]);
    assertEquals(await floatsOf(target), [1, 0.5, 0, 0]);
    // Had it kept only the average, the second pixel would come to 0.75.
    render(target, [shape(box([1.5, 0, 3, 4], "R"), { target })]);
    assertEquals(await floatsOf(target), [1, 1, 1, 0]);
  });

  vulkanTest("may discard the samples, and then needs a clear", async ({ open }) => {
    const stores = [];
    using _hooks = intercept({
      vkCreateRenderPass(real, device, info, ...rest) {
        const storeOf = (index) => structAt(Vk.AttachmentDescription, info.read("pAttachments"), index).read("storeOp");
        stores.push([0, 1, 2].map((index) => storeOf(index) === Vk.ATTACHMENT_STORE_OP_STORE));
        return real(device, info, ...rest);
      },
    });
    const { images: [target], render, shape } = rows(open(), { format: "r32float", samples: 4, depth: true });
    render(target, [shape(box(HALF, "R"), { target })], { storeOp: "discard" });
    assertEquals(stores.at(-1), [false, false, true], "of the samples, the depth and the average");
    assertEquals(await floatsOf(target), [1, 0.5, 0, 0]);
    refuses(() => render(target, []), TypeError, 'had storeOp: "discard", so this one needs clear');
    render(target, [], { clear: COLORS.R });
    render(target, []);
    assertEquals(await floatsOf(target), [1, 1, 1, 1]);
  });

  vulkanTest("lets a shader read the average or each sample, of colour and of depth", async ({ open }) => {
    const device = open();
    const { images, render, shape } = rows(device, { format: "r32float", samples: 4 }, {
      format: "depth32float",
      samples: 4,
    });
    render(images, [shape(box(HALF, "R", 0.25), { target: images })]);
    const sum = (name) => [0, 1, 2, 3].map((sample) => `texelFetch(${name}, ivec2(1, 0), ${sample}).r`).join(" + ");
    const read = probe(
      device,
      "layout(binding = 0) uniform sampler2DMS c; layout(binding = 1) uniform sampler2DMS d; layout(binding = 2) uniform sampler2D a;",
      [sum("c"), sum("d"), "texelFetch(a, ivec2(1, 0), 0).r"],
    );
    assertEquals(await read({ images: [...images, images[0]] }), [2, 2.5, 0.5]);
  });
});

describe("a pass refuses", () => {
  vulkanTest("targets that do not go together, as a pipeline does", ({ open }) => {
    const device = open();
    const make = (options) => device.createImage({ width: 4, height: 1, ...options });
    const { render } = rows(device);
    const [image, depth] = [make(), make({ format: "depth32float" })];
    const most = device.physicalDevice.limits.maxColorAttachments;
    for (
      const attempt of [
        (target) => render(target, []),
        (target) => device.createGraphicsPipeline({ ...SHAPES, target }),
      ]
    ) {
      refusesEach(attempt, [
        [[], TypeError, "target must be an image or a swapchain, or an array of them, got an empty array"],
        [[image, null], TypeError, "target[1] must be an image or a swapchain, got null"],
        [[depth, make({ format: "depth16unorm" })], TypeError, "one depth image, got 2"],
        [[image, make({ samples: 4 })], TypeError, "the same samples, got 1 and 4"],
        [Array.from({ length: most + 1 }, () => make()), RangeError, `at most ${most} colour images`],
      ]);
    }
    const integers = make({ format: "r8uint" });
    refusesEach(([target, options]) => render(target, [], options), [
      [[[image, image]], TypeError, "one image twice"],
      [[[image, make({ width: 2 })]], TypeError, "the same size, got 4 by 1 and 2 by 1"],
      [[make({ dimension: "3d" })], TypeError, '"3d" image cannot be drawn into'],
      [[image, { layer: 1 }], RangeError, "layer must be an integer from 0 to 0, got 1"],
      [[[make({ layers: 3 }), make({ layers: 2 })], { layer: 2 }], RangeError, "from 0 to 1, got 2"],
      [[image, { layer: "0" }], TypeError, 'layer must be an integer, got "0"'],
      [[make({ depth: true }), { depthLoadOp: "load" }], TypeError, "only a depth image keeps depth"],
      [[depth, { depthLoadOp: "keep" }], TypeError, '"clear" or "load"'],
      [[image, { storeOp: "discard" }], TypeError, "this one has 1 sample"],
      [[image, { storeOp: false }], TypeError, '"store" or "discard"'],
      [[depth, { clear: 1 }], TypeError, "[red, green, blue, alpha], got 1"],
      [[[image, integers], { clear: [COLORS.R] }], TypeError, "one for each of the 2 colour targets"],
      [
        [[image, integers], { clear: [COLORS.R, [256, 0, 0, 0]] }],
        RangeError,
        "each channel of clear[1] must be an integer from 0 to 255",
      ],
      [[integers, { clear: [0.5, 0, 0, 0] }], RangeError, "got 0.5"],
    ]);
  });

  vulkanTest("a pipeline that does not suit its targets", ({ open }) => {
    const { images: [image, other, integers, depth, multisampled], render, shape } = rows(
      open(),
      {},
      {},
      { format: "r32uint" },
      { format: "depth16unorm" },
      { samples: 4 },
    );
    const paint = (state) => shape(box(WHOLE, "R"), state);
    const writing = (type, location) =>
      coveringWith(`layout(location = ${location}) out ${type} c; void main() { c = ${type}(1); }`);
    refusesEach(paint, [
      [{ target: [image, other] }, TypeError, 'to location 1, for "rgba8unorm", and writes nothing'],
      [{ target: integers }, TypeError, 'a colour of uints to location 0, for "r32uint", and writes floats'],
      [{ ...writing("vec3", 0), blend: "alpha" }, TypeError, "blend needs an alpha", "3 × float"],
      [writing("vec4", 30), RangeError, "locations of the fragment shader's outputs", "got 30"],
      [
        { vertex: compile("layout(location = 100) out vec4 v; void main() { v = vec4(0); }", { stage: "vertex" }) },
        RangeError,
        "vertex shader's outputs",
      ],
      [{ target: integers, blend: "alpha" }, NotSupported, 'cannot blend into "r32uint"'],
    ]);
    refusesEach(([target, state]) => render(target, [paint(state)]), [
      [[multisampled, {}], TypeError, 'the target is "rgba8unorm" without depth (4 samples)'],
      [[[image, other], {}], TypeError, 'the target is "rgba8unorm", "rgba8unorm" without depth'],
      [[image, { target: depth, fragment: undefined }], TypeError, 'made for no colour with "depth16unorm"'],
    ]);
  });

  vulkanTest("to read any image that it draws into, even through sets that are bound already", ({ open }) => {
    const device = open();
    const { images: [color, other, depth] } = rows(device, {}, {}, { format: "depth32float" });
    const [plain, withDepth] = [color, [color, depth]].map((target) =>
      device.createGraphicsPipeline({ ...covering("sample.frag"), target })
    );
    const sampling = (pipeline, image) => (pass) =>
      pass.draw(pipeline, { count: 3, images: [image], pushConstants: Float32Array.of(1) });
    refusesEach(
      (record) => device.queue.submit(record),
      [
        (commands) => commands.render([color, depth], sampling(withDepth, depth)),
        (commands) => [other, color].forEach((target) => commands.render(target, sampling(plain, color))),
      ].map((record) => [record, TypeError, "cannot be sampled while it is drawn into"]),
    );
  });
});

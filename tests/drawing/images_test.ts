import { assertEquals } from "@std/assert";
import { describe } from "@std/testing/bdd";
import fc from "fast-check";
import { IMAGE_FORMATS } from "../../api/driver/formats.ts";
import * as Vk from "../../structs/vulkan.ts";
import { compile } from "../spirv/compile.ts";
import { vulkanTest } from "../support/harness.ts";
import { intercept } from "../support/intercept.ts";
import { layerLog } from "../support/layer.ts";
import { refuses, refusesAsync } from "../support/refusal.ts";
import { assertPicture, box, canvas, COLORS, covering, onEachMemory, refusesEach, SHAPES } from "./canvas.ts";
import { counting, coveringWith, floatImage, floatsOf, probe } from "./probe.ts";

const { NotSupported } = Deno.errors;
const FAMILIES = { queueFamilies: [{}, { flags: ["compute"] }, { flags: ["transfer"] }] };
const copy = (queue, ...args) => queue.submit((commands) => commands.copy(...args));

describe("a shader samples", () => {
  const FACES = ["1, 0, 0", "-1, 0, 0", "0, 1, 0", "0, -1, 0", "0, 0, 1", "0, 0, -1"];
  const CASES = {
    "2d-array": ["sampler2DArray", [0, 1, 2].map((layer) => `vec3(0.5, 0.5, ${layer})`)],
    "3d": ["sampler3D", [1, 3, 5, 7].map((eighths) => `vec3(0.5, 0.5, ${eighths / 8})`)],
    "cube": ["samplerCube", FACES.map((face) => `vec3(${face})`)],
    "cube-array": ["samplerCubeArray", [0, 1].flatMap((cube) => FACES.map((face) => `vec4(${face}, ${cube})`))],
  };
  for (const [dimension, [type, places]] of Object.entries(CASES)) {
    vulkanTest(`each layer of a "${dimension}" image, in the order of its data`, async ({ open }) => {
      const device = open();
      const values = counting(places.length);
      const image = floatImage(device, values, { dimension, layers: places.length, filter: "nearest" });
      const read = probe(device, `layout(binding = 0) uniform ${type} i;`, places.map((at) => `texture(i, ${at}).r`));
      assertEquals(await read({ images: [image] }), values);
      assertEquals([image.dimension, image.layers], [dimension, places.length]);
    });
  }

  vulkanTest("integers and 32-bit floats exactly", async ({ open }) => {
    const device = open();
    const make = (format, data) => device.createImage({ width: 1, height: 1, format, data });
    const images = [
      make("rg32uint", Uint32Array.of(0, 70000)),
      make("r16sint", Int16Array.of(-300)),
      floatImage(device, [1e30]),
    ];
    const declarations = ["u", "i", ""].map((prefix, at) =>
      `layout(binding = ${at}) uniform ${prefix}sampler2D i${at};`
    );
    const read = probe(
      device,
      declarations.join(""),
      ["g", "r", "r"].map((c, at) => `texture(i${at}, vec2(0.5)).${c}`),
    );
    assertEquals(await read({ images }), [70000, -300, Math.fround(1e30)]);
  });
});

vulkanTest("every format starts at zero, and is as many bytes as the driver takes it for", async ({ open }) => {
  const device = open();
  for (const [format, { bytes }] of Object.entries(IMAGE_FORMATS)) {
    using image = device.createImage({ width: 2, height: 1, format });
    assertEquals(await image.read(), new Uint8Array(2 * bytes), format);
    const data = Uint8Array.from(counting(2 * bytes));
    image.write(data);
    assertEquals(await image.read({ x: 1 }), data.slice(bytes), format);
  }
});

describe("mipmaps", () => {
  const halves = (device, options) =>
    floatImage(device, [0, 4, 8, 12, 0, 4, 8, 12], { width: 4, height: 2, mipmaps: true, ...options });

  vulkanTest("are averages, down to one pixel, that shaders read and blend between", async ({ open }) => {
    const device = open();
    const image = halves(device);
    assertEquals(image.mipLevelCount, 3);
    assertEquals(await floatsOf(image, { mipLevel: 1 }), [2, 10]);
    const levels = [1, 1.5, 2].map((level) => `textureLod(i, vec2(0.25), ${level}).r`);
    assertEquals(await probe(device, "layout(binding = 0) uniform sampler2D i;", levels)({ images: [image] }), [
      2,
      4,
      6,
    ]);
  });

  vulkanTest("keep layers apart, and average the slices of a 3D image", async ({ open }) => {
    const device = open();
    const smallest = (dimension) =>
      floatsOf(floatImage(device, [1, 3, 5, 7], { width: 2, layers: 2, dimension, mipmaps: true }), { mipLevel: 1 });
    assertEquals([await smallest("2d-array"), await smallest("3d")], [[2, 6], [4]]);
  });

  vulkanTest("follow each way of changing the top level", async ({ open }) => {
    const device = open({ features: { fragmentStoresAndAtomics: true } });
    const image = halves(device, { storage: true });
    const store =
      "layout(binding = 0, r32f) uniform image2D i; void main() { imageStore(i, ivec2(0), imageLoad(i, ivec2(0)) + 8); }";
    const compute = device.createComputePipeline({ code: compile(store) });
    const target = device.createImage({ width: 1, height: 1, format: "depth16unorm" });
    const graphics = device.createGraphicsPipeline({ ...coveringWith(store), target });
    const steps = [
      [() => image.write(Float32Array.of(8), { width: 1, height: 1 }), 7],
      [(commands) => commands.render(image, () => {}, { clear: [1, 0, 0, 0] }), 1],
      [(commands) => commands.copy(device.createBuffer({ data: Float32Array.of(9) }), image, { x: 3, y: 1 }), 2],
      [(commands) => commands.copy(floatImage(device, [9]), image), 3],
      [(commands) => [0, 1].forEach(() => commands.dispatch(compute, { images: [image], groups: [1] })), 5],
      [(commands) => commands.render(target, (pass) => pass.draw(graphics, { count: 3, images: [image] })), 6],
    ];
    for (const [step, average] of steps) {
      device.queue.submit(step);
      assertEquals(await floatsOf(image, { mipLevel: 2 }), [average]);
    }
  });

  vulkanTest("may be written by hand, and last until their own layer changes", async ({ open }) => {
    const device = open();
    const image = floatImage(device, [1, 3, 5, 7], { width: 2, layers: 2, mipmaps: true });
    image.write(Float32Array.of(20, 60), { mipLevel: 1 });
    image.write(Float32Array.of(7, 9), { layer: 1 });
    assertEquals(await floatsOf(image, { mipLevel: 1 }), [20, 8]);
    device.queue.submit((commands) => commands.render(image, () => {}, { layer: 1, clear: [3, 0, 0, 0] }));
    assertEquals(await floatsOf(image, { mipLevel: 1 }), [20, 3]);
  });
});

describe("a region", () => {
  const SIZE = [5, 4, 3];
  /** A box inside `SIZE`, and a second place where it fits. */
  const boxes = fc.tuple(
    ...SIZE.map((size) =>
      fc.integer({ min: 1, max: size }).chain((length) =>
        fc.tuple(fc.constant(length), fc.nat(size - length), fc.nat(size - length))
      )
    ),
  ).map(([[width, x, toX], [height, y, toY], [layers, layer, toLayer]]) => ({
    region: { x, y, layer, width, height, layers },
    to: { x: toX, y: toY, layer: toLayer },
  }));
  const indicesOf = ({ x, y, layer, width, height, layers }) =>
    counting(layers, layer).flatMap((z) =>
      counting(height, y).flatMap((row) => counting(width, (z * 4 + row) * 5 + x))
    );

  onEachMemory("is written, read and copied each way as an array of pixels would be", async ({ device }) => {
    const dimension = fc.constantFrom("2d-array", "3d");
    const property = fc.asyncProperty(boxes, dimension, dimension, async ({ region, to }, ...dimensions) => {
      const [a, b] = dimensions.map((dimension) =>
        floatImage(device, counting(60), { width: 5, height: 4, layers: 3, dimension })
      );
      const values = counting(indicesOf(region).length, 100);
      const withValuesAt = (place) => {
        const pixels = counting(60);
        indicesOf({ ...region, ...place }).forEach((at, index) => pixels[at] = values[index]);
        return pixels;
      };
      a.write(Float32Array.from(values), region);
      assertEquals([await floatsOf(a), await floatsOf(a, region)], [withValuesAt({}), values]);
      copy(device.queue, a, b, { ...region, to });
      assertEquals(await floatsOf(b), withValuesAt(to));

      const buffer = device.createBuffer({ size: 4 * values.length + 8 });
      b.write(Float32Array.from(counting(60)));
      device.queue.submit((commands) => {
        commands.copy(a, buffer, { ...region, destinationOffset: 4 });
        commands.copy(buffer, b, { ...region, sourceOffset: 4 });
      });
      assertEquals([await floatsOf(buffer), await floatsOf(b)], [[0, ...values, 0], withValuesAt({})]);
    });
    await fc.assert(property, { seed: 13, numRuns: 12 });
  });

  vulkanTest("is copied as bytes between a format and its sRGB twin", async ({ open }) => {
    const device = open();
    const data = Uint8Array.of(10, 100, 200, 255);
    const [from, to] = [{ data }, { format: "rgba8unorm-srgb" }].map((more) =>
      device.createImage({ width: 1, height: 1, ...more })
    );
    copy(device.queue, from, to);
    assertEquals(await to.read(), data);
  });
});

describe("a storage image", () => {
  vulkanTest("is drawn by compute and sampled in the same submission, then drawn into", async ({ open }) => {
    const { device, target, pipeline } = canvas(open());
    const image = device.createImage({ width: 4, height: 4, storage: true, filter: "nearest" });
    const paint = device.createComputePipeline({
      code: compile(`layout(binding = 0, rgba8) uniform writeonly image2D i;
        void main() { imageStore(i, ivec2(gl_GlobalInvocationID.xx), vec4(0, 1, 0, 1)); }`),
    });
    const [show, pushConstants] = [pipeline(covering("sample.frag")), Float32Array.of(1)];
    device.queue.submit((commands) => {
      commands.render(image, () => {}, { clear: COLORS.B });
      commands.dispatch(paint, { images: [image], groups: [3] });
      commands.render(target, (pass) => pass.draw(show, { count: 3, images: [image], pushConstants }));
      commands.render(image, () => {}, { clear: COLORS.R });
    });
    await assertPicture(target, "GBBB BGBB BBGB BBBB");
    await assertPicture(image, "RRRR RRRR RRRR RRRR");
  });

  for (const [dimension, type] of [["3d", "uimage3D"], ["cube", "uimageCube"], ["cube", "uimage2DArray"]]) {
    vulkanTest(`of dimension "${dimension}" takes atomics as a ${type}`, async ({ open }) => {
      const device = open();
      const data = Uint32Array.from(counting(6));
      const image = device.createImage({
        width: 1,
        height: 1,
        layers: 6,
        dimension,
        format: "r32uint",
        storage: true,
        data,
      });
      const add = probe(device, `layout(binding = 0, r32ui) uniform ${type} i;`, [
        "imageAtomicAdd(i, ivec3(0, 0, 4), 10)",
      ]);
      assertEquals(await add({ images: [image] }), [5]);
      assertEquals(new Uint32Array((await image.read()).buffer), data.with(4, 15));
    });
  }
});

describe("with several queue families", () => {
  const QUEUES = { queues: [{ family: 1 }, { family: 0 }, { family: 2 }] };

  vulkanTest("what only a graphics queue can do goes to one, or is refused", FAMILIES, async ({ open }) => {
    const device = open(QUEUES);
    const [compute, , transfer] = device.queues;
    const mipmapped = floatImage(device, [1, 3], { width: 2, mipmaps: true, storage: true });
    const depth = floatImage(device, [0.5], { format: "depth32float" });
    const buffer = device.createBuffer({ size: 8 });
    copy(compute, mipmapped, buffer);
    mipmapped.write(Float32Array.of(5, 7));
    assertEquals([await floatsOf(buffer), await floatsOf(mipmapped, { mipLevel: 1 }), await floatsOf(depth)], [[1, 3], [
      6,
    ], [0.5]]);

    const store = probe(
      device,
      "layout(binding = 0, r32f) uniform image2D i; float f() { imageStore(i, ivec2(0), vec4(0)); return 0; }",
      ["f()"],
    );
    refuses(() => store({ images: [mipmapped] }), NotSupported, '"graphics" capability, which mipmaps need');
    refuses(() => copy(compute, buffer, mipmapped), NotSupported, "which mipmaps need");
    refuses(() => copy(compute, depth, buffer), NotSupported, "which depth images need");
    refuses(() => copy(transfer, floatImage(device, [1]), buffer), NotSupported, "a queue that draws or computes");
    const lacking = open({ queues: [{ family: 1 }] });
    refuses(
      () => floatImage(lacking, [1, 2], { width: 2, mipmaps: true }),
      NotSupported,
      "no queue that draws, which mipmaps",
    );
  });

  vulkanTest("an image is shared among them, and its depth buffer is not", FAMILIES, ({ open }) => {
    open(QUEUES).createImage({ width: 1, height: 1, depth: true });
    assertEquals(layerLog("vkCreateImage").map(({ sharingMode }) => sharingMode), [Vk.SHARING_MODE_CONCURRENT, 0]);
  });
});

describe("images refuse", () => {
  vulkanTest("options that are wrong, alone or together", ({ open }) => {
    const device = open({ features: { imageCubeArray: false } });
    refusesEach((options) => device.createImage({ width: 2, height: 2, ...options }), [
      [{ dimension: "1d" }, TypeError, "dimension must be", '"cube-array"'],
      [{ layers: 0 }, RangeError, "layers", "got 0"],
      [{ layers: 1 << 20 }, RangeError, "layers must be an integer from 1 to"],
      [{ width: 16384, height: 16384, layers: 256 }, RangeError, "bytes or more, and the device allows"],
      [{ layers: "2" }, TypeError, "layers"],
      [{ dimension: "2d", layers: 2 }, RangeError, 'layers must be 1 for a "2d" image, got 2'],
      [{ dimension: "cube", layers: 1 }, RangeError, 'layers must be 6 for a "cube" image, got 1'],
      [{ dimension: "cube", height: 1 }, RangeError, "square, got 2 by 1"],
      [{ dimension: "cube", data: new Uint8Array(16) }, RangeError, "96 bytes long, got 16"],
      [{ dimension: "cube-array" }, NotSupported, "imageCubeArray"],
      [{ dimension: "3d", depth: true }, TypeError, "cannot be drawn into"],
      [{ mipmaps: 3 }, TypeError, "mipmaps must be a boolean, got 3"],
      [{ storage: "yes" }, TypeError, "storage must be a boolean"],
      [{ mipmaps: true, format: "r32uint" }, NotSupported, 'cannot make mipmaps of "r32uint"'],
      [{ filter: "linear", format: "r8sint" }, NotSupported, 'cannot linearly filter "r8sint"'],
      [{ storage: true, format: "rgba8unorm-srgb" }, NotSupported, 'cannot make storage images of "rgba8unorm-srgb"'],
      [{ format: "depth32float", mipmaps: true }, TypeError, "cannot have mipmaps"],
      [{ format: "depth32float", depth: true }, TypeError, "cannot have a depth buffer"],
      [{ format: "depth32float", dimension: "3d" }, TypeError, 'cannot have the dimension "3d"'],
      [{ samples: 3 }, RangeError, "samples must be a power of two"],
      [{ samples: true }, TypeError, "samples", "got true"],
      [{ samples: 64 }, NotSupported, '"rgba8unorm" with 64 samples. It offers 1, 4'],
      [{ samples: 4, layers: 2 }, TypeError, '"2d" for a multisampled image'],
      [{ samples: 4, storage: true }, TypeError, "cannot be a storage image"],
      [{ samples: 4, data: new Uint8Array(16) }, TypeError, "only by being drawn into"],
    ]);
    refuses(
      () => open().createImage({ width: 1, height: 1, dimension: "cube-array", layers: 8 }),
      RangeError,
      "multiple of 6",
    );
  });

  vulkanTest("a region that is not inside", async ({ open }) => {
    const device = open();
    const image = device.createImage({ width: 4, height: 2, layers: 2, mipmaps: true });
    const buffer = device.createBuffer({ size: 64 });
    const calls = [
      (region) => image.write(new Uint8Array(4), region),
      (region) => image.read(region),
      (region) => copy(device.queue, image, buffer, region),
      (region) => copy(device.queue, buffer, image, region),
    ];
    const rows = [
      [{ x: 4 }, RangeError, "x must be an integer from 0 to 3, got 4"],
      [{ y: -1 }, RangeError, "y must be"],
      [{ x: 1, width: 4 }, RangeError, "width must be an integer from 1 to 3, got 4"],
      [{ height: 0 }, RangeError, "height must be"],
      [{ layer: 2 }, RangeError, "layer must be an integer from 0 to 1"],
      [{ layer: 1, layers: 2 }, RangeError, "layers must be an integer from 1 to 1"],
      [{ mipLevel: 3 }, RangeError, "mipLevel must be an integer from 0 to 2"],
      [{ mipLevel: 1, width: 3 }, RangeError, "width must be an integer from 1 to 2"],
      [{ x: null }, TypeError, "x must be", "got null"],
      [{ size: 4 }, TypeError, "each key of options", 'got "size"'],
    ];
    for (const call of calls) for (const [region, ...error] of rows) await refusesAsync(() => call(region), ...error);
    refuses(() => image.write(new Uint8Array(4), { x: 2, layer: 0 }), RangeError, "16 bytes long, got 4");
  });

  vulkanTest("a copy that does not fit, or that has no meaning", async ({ open }) => {
    const device = open();
    const make = (options) => device.createImage({ width: 2, height: 2, ...options });
    const [image, buffer] = [make(), device.createBuffer({ size: 64 })];
    const [multisampled, depths] = [make({ samples: 4 }), make({ samples: 4, format: "depth32float" })];
    refusesEach((args) => copy(device.queue, ...args), [
      [
        [image, buffer, { destinationOffset: 52 }],
        RangeError,
        "16 bytes of pixels at offset 52 do not fit in the destination's 64",
      ],
      [[buffer, make({ height: 9 })], RangeError, "72 bytes of pixels at offset 0 do not fit in the source's 64"],
      [[buffer, make({ format: "r8unorm" }), { sourceOffset: 2 }], RangeError, "sourceOffset must be a multiple of 4"],
      [[buffer, make({ format: "rgba16float" }), { sourceOffset: 4 }], RangeError, 'multiple of 8 for "rgba16float"'],
      [[buffer, image, { destinationOffset: 4 }], TypeError, 'got "destinationOffset"'],
      [[buffer, buffer, { width: 1 }], TypeError, 'got "width"'],
      [[image, image], TypeError, "cannot be copied to itself"],
      [[image, make({ format: "bgra8unorm" })], TypeError, 'got "rgba8unorm" and "bgra8unorm"'],
      [[image, make(), { to: { x: 2 } }], RangeError, "to.x must be"],
      [[image, make(), { to: { x: 1 } }], RangeError, "width must be an integer from 1 to 1, got 2"],
      [[image, make(), { to: { width: 1 } }], TypeError, "each key of to"],
      [[image, multisampled], TypeError, "only by being drawn into"],
      [[depths, buffer], TypeError, "only a shader can read"],
    ]);
    refuses(() => multisampled.write(new Uint8Array(16)), TypeError, "only by being drawn into");
    await refusesAsync(() => depths.read(), TypeError, "only a shader can read");
  });

  vulkanTest("by name what a lesser GPU cannot do with a format", async ({ open }) => {
    let lacking = 0;
    using _hooks = intercept({
      vkGetPhysicalDeviceFormatProperties(real, gpu, format, out) {
        real(gpu, format, out);
        if (format !== Vk.FORMAT_R32_SFLOAT) return;
        out.write("optimalTilingFeatures", (out.read("optimalTilingFeatures") & ~lacking) >>> 0);
      },
    });
    const without = (feature, options) => (lacking = feature, canvas(open(), { format: "r32float", ...options }));
    const LINEAR = Vk.FORMAT_FEATURE_SAMPLED_IMAGE_FILTER_LINEAR_BIT;
    const cases = {
      "sample": () => without(Vk.FORMAT_FEATURE_SAMPLED_IMAGE_BIT),
      "linearly filter": () => without(LINEAR, { filter: "linear" }),
      "make mipmaps of": () => without(Vk.FORMAT_FEATURE_BLIT_DST_BIT, { mipmaps: true }),
      "make storage images of": () => without(Vk.FORMAT_FEATURE_STORAGE_IMAGE_BIT, { storage: true }),
      "draw into": () => without(Vk.FORMAT_FEATURE_COLOR_ATTACHMENT_BIT).render([]),
      "blend into": () =>
        without(Vk.FORMAT_FEATURE_COLOR_ATTACHMENT_BLEND_BIT).shape(box([0, 0, 1, 1], "R"), { blend: "add" }),
    };
    for (const [use, attempt] of Object.entries(cases)) {
      refuses(attempt, NotSupported, `this GPU cannot ${use} "r32float"`);
    }
    without(Vk.FORMAT_FEATURE_COLOR_ATTACHMENT_BLEND_BIT).pipeline(SHAPES);

    const { device } = without(LINEAR);
    const read = probe(device, "layout(binding = 0) uniform sampler2D i;", ["texture(i, vec2(0.4)).r"]);
    const images = [floatImage(device, [1, 2], { width: 2 })];
    assertEquals(await read({ images }), [1]);
    refuses(
      () => read({ images, samplers: [device.createSampler()] }),
      NotSupported,
      '"r32float", the format of images[0]',
    );
  });
});

/**
 * A short way through the library, for drivers and systems that the other tests cannot run on. It needs no test layer.
 * Each stop is given a device, and an `expect(got, wanted)` that may do nothing where no GPU work is done.
 *
 * @module
 */

import { GALLERY_PIXELS, runGallery } from "../drawing/gallery.ts";

const shader = (name) => Deno.readFileSync(new URL(`../shaders/${name}.spv`, import.meta.url));
const words = async (buffer, options) => [...new Uint32Array((await buffer.read(options)).buffer)];
const firstPixel = async (image) => [...(await image.read()).subarray(0, 4)];

const RED = [1, 0, 0, 1];
const FORMATS = [
  "r8unorm",
  "rgba8unorm",
  "rgba8unorm-srgb",
  "bgra8unorm",
  "bgra8unorm-srgb",
  "rgb10a2unorm",
  "rgba16float",
];
const SHAPES = {
  vertex: shader("place.vert"),
  fragment: shader("shade.frag"),
  vertexBuffers: [{ attributes: [{ location: 0, format: "float32x3" }, { location: 1, format: "float32x4" }] }],
};

/** A pipeline, and the options of a draw by which it covers `target` in red. */
function redCover(device, target, state) {
  const corners = [[-1, -1], [-1, 3], [3, -1]].flatMap(([x, y]) => [x, y, 0.5, ...RED]);
  return [
    device.createGraphicsPipeline({ ...SHAPES, target, ...state }),
    { count: 3, vertexBuffers: [device.createBuffer({ data: new Float32Array(corners) })] },
  ];
}

/** A pipeline that runs a fragment shader on every pixel, when it draws 3 vertices. */
function covering(device, target, fragment) {
  return device.createGraphicsPipeline({ vertex: shader("cover.vert"), fragment: shader(fragment), target });
}

function draw(device, target, pipeline, options) {
  device.queue.submit((commands) =>
    commands.render(target, (pass) => pass.draw(pipeline, options), { clear: [0, 0, 0, 0] })
  );
}

/** The stops that need no window. */
export const STOPS = {
  async "buffers, on every queue"(device, expect) {
    const pipeline = device.createComputePipeline({ code: shader("add.comp") });
    const values = device.createBuffer({ data: Uint32Array.of(1, 2, 3) });
    const large = device.createBuffer({ size: 5 << 20 });
    for (const queue of device.queues) {
      queue.submit((commands) => {
        commands.dispatch(pipeline, { buffers: [values], pushConstants: Uint32Array.of(10), groups: [1] });
        commands.copy(values, large);
      });
    }
    large.write(Uint32Array.of(7));
    const added = 10 * device.queues.length;
    expect(await words(large, { size: 16 }), [7, 2 + added, 3 + added, 0]);
  },

  async "a texture of each format"(device, expect) {
    const target = device.createImage({ width: 4, height: 4 });
    const pipeline = covering(device, target, "sample.frag");
    for (const format of FORMATS) {
      const texture = device.createImage({ width: 4, height: 4, format });
      draw(device, texture, ...redCover(device, texture));
      const copy = device.createImage({ width: 4, height: 4, format, data: await texture.read() });
      draw(device, target, pipeline, { count: 3, images: [copy], pushConstants: Float32Array.of(1) });
      expect(await firstPixel(target), [255, 0, 0, 255]);
    }
  },

  async "uniforms, storage and indices"(device, expect) {
    const target = device.createImage({ width: 4, height: 4 });
    const pipeline = covering(device, target, "bound.frag");
    const buffer = (data) => device.createBuffer({ data });
    draw(device, target, pipeline, {
      count: 3,
      buffers: { 0: buffer(Uint32Array.of(10, 0, 0, 0)), 2: buffer(Uint32Array.of(20)) },
      pushConstants: Uint32Array.of(30),
      indexBuffer: buffer(Uint16Array.of(0, 1, 2)),
      indexFormat: "uint16",
    });
    expect(await firstPixel(target), [10, 20, 30, 255]);
  },

  async "each fixed state of a pipeline"(device, expect) {
    const target = device.createImage({ width: 4, height: 4, depth: true });
    const lit = async (state) => {
      draw(device, target, ...redCover(device, target, state));
      return (await target.read())[4 * 5] === 255;
    };
    for (const blend of ["alpha", "premultiplied", "add"]) expect(await lit({ blend }), true);
    for (const depth of ["write", "test", "off"]) expect(await lit({ depth }), true);
    for (const cull of ["back", "front"]) expect(await lit({ cull }), cull === "back");
    for (const topology of ["triangle-strip", "line-list", "line-strip", "point-list"]) {
      expect(await lit({ topology }), topology === "triangle-strip");
    }
  },

  async "every kind of image, binding, pass and copy"(device, expect) {
    expect(await runGallery(device), GALLERY_PIXELS);
  },

  async "a capped loop, in each mode"(device, expect) {
    const target = device.createImage({ width: 4, height: 4 });
    using pacer = device.queue.createPacer({ maxFps: 200 });
    for await (const frame of pacer) {
      frame.submit((commands) => commands.render(target, () => {}, { clear: [frame.index / 255, 0, 0, 1] }));
      pacer.mode = ["off", "software", "auto"][frame.index % 3];
      if (frame.index === 19) break;
    }
    expect(await firstPixel(target), [19, 0, 0, 255]);
    expect(pacer.stats().frames, 20);
  },
};

/** A function that presents so many red frames to a swapchain, and resolves to the first pixel of the last. */
export function presenter(device, swapchain, onFrame = () => {}) {
  const [pipeline, options] = redCover(device, swapchain);
  const pacer = device.queue.createPacer({ swapchain });
  const pixel = device.createBuffer({ size: 4 });
  const record = (commands) => {
    commands.render(swapchain, (pass) => pass.draw(pipeline, options));
    commands.copy(swapchain, pixel, { width: 1, height: 1 });
  };
  return async (count) => {
    for (let shown = 0; shown < count;) {
      using frame = await pacer.begin();
      onFrame();
      if (!frame.visible) continue;
      frame.submit(record);
      shown++;
    }
    const [first, green, third] = await pixel.read();
    return swapchain.format.startsWith("bgr") ? [third, green, first] : [first, green, third];
  };
}

/**
 * One scene with every kind of image, binding, pipeline, pass and copy. It imports nothing and asks only for what every
 * Vulkan device has, so it runs on any driver, with or without the test layer.
 *
 * @module
 */

const shader = (name) => Deno.readFileSync(new URL(`../shaders/${name}.spv`, import.meta.url));
const texel = (options, ...values) => ({
  width: 1,
  height: 1,
  format: "r8unorm",
  data: Uint8Array.from(values),
  ...options,
});
const SIZE = { width: 4, height: 4 };

/** What {@link Gallery.read} gives, where the GPU really runs the work: a pixel of each colour target. */
export const GALLERY_PIXELS = [51, 13, 22, 32, 255, 41, 42, 255];

/** Makes each object when it is first asked for, so that a step which failed can be tried again. */
export class Gallery {
  #made = {};

  constructor(device) {
    this.device = device;
  }

  static #RECIPES = {
    numbers: ({ device }) => device.createImage({ width: 1, height: 1, format: "r32uint" }),
    painted: ({ device }) => device.createImage({ ...SIZE, storage: true, mipmaps: true }),
    cube: ({ device }) => device.createImage(texel({ dimension: "cube" }, 11, 12, 13, 14, 15, 16)),
    array: ({ device }) => device.createImage(texel({ dimension: "2d-array", layers: 2 }, 21, 22)),
    volume: ({ device }) => device.createImage(texel({ dimension: "3d", layers: 2, mipmaps: true }, 31, 32)),
    left: ({ device }) => device.createImage(texel({}, 41)),
    right: ({ device }) => device.createImage(texel({}, 0)),
    shadow: ({ device }) => device.createImage({ ...SIZE, format: "depth16unorm", filter: "nearest" }),
    first: ({ device }) => device.createImage({ ...SIZE, samples: 4, depth: true }),
    second: ({ device }) => device.createImage({ ...SIZE, samples: 4 }),
    result: ({ device }) => device.createImage({ width: 2, height: 1 }),
    smoothly: ({ device }) => device.createSampler({ wrap: "repeat", anisotropy: 4 }),
    comparing: ({ device }) => device.createSampler({ filter: "nearest", compare: "greater" }),
    tint: ({ device }) => device.createBuffer({ data: Float32Array.of(1) }),
    bytes: ({ device }) => device.createBuffer({ data: Uint8Array.of(42, 0, 0, 0, 0, 0, 0, 0) }),
    paint: ({ device }) =>
      device.createComputePipeline({ code: shader("gallery.comp"), constants: { 0: 4, 1: 4, SCALE: 1 / 255 } }),
    cast: ({ device, shadow }) =>
      device.createGraphicsPipeline({ vertex: shader("cover.vert"), target: shadow, depthBias: 1 }),
    shade: ({ device, first, second }) =>
      device.createGraphicsPipeline({
        vertex: shader("cover.vert"),
        fragment: shader("gallery.frag"),
        target: [first, second],
      }),
  };

  static {
    for (const [name, make] of Object.entries(Gallery.#RECIPES)) {
      Object.defineProperty(Gallery.prototype, name, {
        get() {
          return this.#made[name] ??= make(this);
        },
      });
    }
  }

  /** Makes everything now, and writes the one pixel that the scene starts from. */
  complete() {
    for (const name in Gallery.#RECIPES) this[name];
    this.numbers.write(Uint32Array.of(51), { width: 1, height: 1 });
    return this;
  }

  /** The options of the dispatch. */
  get painting() {
    return { groups: [1], images: [this.painted], sets: { 2: { images: [this.numbers] } } };
  }

  /** The options of the draw into both targets. */
  get shading() {
    return {
      count: 3,
      images: { 0: this.painted, 2: this.cube },
      samplers: { 1: this.smoothly },
      sets: {
        1: {
          images: [this.array, this.volume, this.shadow, [this.left, this.right]],
          samplers: { 2: this.comparing },
          buffers: { 4: this.tint },
        },
      },
    };
  }

  /** Records the scene, on a queue that draws and computes. It may be recorded any number of times. */
  record = (commands) => {
    const { first, second, result, bytes } = this;
    const pixel = { x: 1, y: 2, width: 1, height: 1 };
    commands.dispatch(this.paint, this.painting);
    commands.copy(bytes, this.right);
    commands.render(this.shadow, (pass) => pass.draw(this.cast, { count: 3 }));
    commands.render([first, second], (pass) => pass.draw(this.shade, this.shading), {
      clear: [0, 0, 0, 0],
      storeOp: "discard",
    });
    commands.copy(first, result, pixel);
    commands.copy(second, bytes, { ...pixel, destinationOffset: 4 });
    commands.copy(bytes, result, { sourceOffset: 4, x: 1 });
  };

  async read() {
    return [...await this.result.read()];
  }
}

/** Makes the scene on `device`, runs it as a timed submission, and resolves to its pixels. */
export async function runGallery(device) {
  const gallery = new Gallery(device).complete();
  await device.queue.submit(gallery.record, { timed: true }).gpuTime();
  return await gallery.read();
}

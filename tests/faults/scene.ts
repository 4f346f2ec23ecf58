/**
 * One of every object, for tests that then break something.
 *
 * @module
 */

import { openWindow } from "../../api/glfw/mod.ts";
import { Gallery } from "../drawing/gallery.ts";
import { startDisplay } from "../support/display.ts";
import { shader, withVulkan } from "../support/harness.ts";
import { eachCase, isolatedIn } from "../support/subprocess.ts";

/** A GPU with every extension, two families, and the memory that is hardest to get right. */
export const DEMANDING = {
  queueFamilies: [{}, { flags: ["compute", "transfer"] }],
  memory: { discrete: true, nonCoherent: true },
  globalPriority: {},
  perfHint: true,
  antiLag: true,
  presentWait: true,
  validationBelow: true,
};

const exampleShader = (name) => Deno.readFileSync(new URL(`../../examples/shaders/${name}.spv`, import.meta.url));
const QUEUES = [{}, { capabilities: ["compute"] }];

/** The options that make a scene's graphics pipeline. */
export const triangle = (target) => ({
  vertex: exampleShader("triangle.vert"),
  fragment: exampleShader("triangle.frag"),
  target,
  vertexBuffers: [{ attributes: [{ location: 0, format: "float32x2" }, { location: 1, format: "float32x3" }] }],
});

/** Makes each object when it is first asked for. */
class Scene {
  #made = {};
  #vulkan;
  #windowed;

  constructor(vulkan, windowed) {
    this.#vulkan = vulkan;
    this.#windowed = windowed;
  }

  static #RECIPES = {
    window: () => openWindow({ width: 32, height: 32 }),
    instance: (s) => s.#vulkan.instance({ presentation: s.#windowed && "x11" }),
    device: (s) =>
      s.instance.createDevice({
        priority: "high",
        antiLag: true,
        queues: QUEUES,
        surface: s.#windowed ? s.window.surface : undefined,
      }),
    queue: (s) => s.device.queue,
    buffer: (s) => s.device.createBuffer({ data: new Uint32Array(64) }),
    vertices: (s) => s.device.createBuffer({ size: 60 }),
    image: (s) => s.device.createImage({ width: 4, height: 4, depth: true }),
    sampler: (s) => s.device.createSampler(),
    swapchain: (s) => s.device.createSwapchain({ depth: true, samples: 4 }),
    target: (s) => s.#windowed ? s.swapchain : s.image,
    compute: (s) => s.device.createComputePipeline({ code: shader("add.comp") }),
    graphics: (s) => s.device.createGraphicsPipeline(triangle(s.target)),
    pacer: (s) => s.queue.createPacer({ swapchain: s.#windowed ? s.swapchain : undefined, perfHint: "max" }),
  };

  static {
    for (const [name, make] of Object.entries(Scene.#RECIPES)) {
      Object.defineProperty(Scene.prototype, name, {
        get() {
          return this.#made[name] ??= make(this);
        },
      });
    }
  }

  /** Makes everything now. */
  complete() {
    for (const name in Scene.#RECIPES) if (this.#windowed || !["window", "swapchain"].includes(name)) this[name];
    return this;
  }

  /** Every further kind of image, binding and pass. It is no part of {@link complete}, as it is slow to make. */
  get gallery() {
    return this.#made.gallery ??= new Gallery(this.device);
  }

  /** The options of a dispatch that adds 1 to each word of the buffer. */
  get addOne() {
    return { buffers: [this.buffer], pushConstants: Uint32Array.of(1), groups: [1] };
  }

  /** The options of a draw. */
  get drawing() {
    return { count: 3, vertexBuffers: [this.vertices], pushConstants: Float32Array.of(0, 0, 1, 1) };
  }

  add = (commands) => commands.dispatch(this.compute, this.addOne);

  /** Uses every object. `midPass` runs inside the last render pass, before its draw. */
  work = (commands, midPass = () => {}) => {
    const { graphics, drawing } = this;
    this.add(commands);
    commands.render(this.image, () => {}, { clear: [1, 0, 0, 1] });
    commands.render(this.target, (pass) => {
      midPass(pass);
      pass.draw(graphics, drawing);
    });
  };

  /** Runs a whole frame of {@link work}. */
  async frame() {
    using frame = await this.pacer.begin();
    return frame.submit(this.work);
  }

  async [Symbol.asyncDispose]() {
    await this.#made.device?.[Symbol.asyncDispose]();
    this.#made.window?.dispose();
  }
}

/** Runs `body` on a scene, with the checks of `withVulkan`. `windowed` needs a display. */
export function withScene({ windowed = false, ...script }, body) {
  return withVulkan({ ...DEMANDING, ...script }, async (vulkan) => {
    await using scene = new Scene(vulkan, windowed);
    await body(scene, { another: () => new Scene(vulkan, false) });
  });
}

/** Declares tests that each run in a process with a display: `test(name, body)`, or `test(name, cases, body)`. */
export function sceneTestsIn(meta) {
  const isolated = isolatedIn(meta);
  return (name, ...rest) =>
    isolated(name, async () => {
      using _display = await startDisplay();
      // GLFW starts with the first window and stops with the last, which is slow to repeat.
      using _first = openWindow({ width: 1, height: 1 });
      await (rest.length === 1 ? rest[0]() : eachCase(...rest));
    });
}

/** A case for each pair, named after both. */
export function pairs(firsts, seconds) {
  return Object.fromEntries(
    Object.entries(firsts).flatMap(([a, first]) =>
      Object.entries(seconds).map(([b, second]) => [`${a}, ${b}`, [first, second]])
    ),
  );
}

/** Resolves to what `action` throws or rejects with, or to `undefined`. It starts `action` at once. */
export async function failureOf(action) {
  try {
    await action();
  } catch (error) {
    return error;
  }
}

export const sleep = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

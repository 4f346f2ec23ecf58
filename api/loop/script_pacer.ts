import { Check } from "../core/check.ts";
import { Lifetime } from "../core/lifetime.ts";
import { checkSurfaceSource, type SurfaceSource, windowOf } from "../window_system/surface_source.ts";
import { BaseFrame } from "./frame.ts";
import { Loop } from "./loop.ts";
import { BASE_KEYS, type BasePacerOptions, readSettings } from "./options.ts";
import { DISPLAY_MODES } from "./output.ts";
import { BasePacer } from "./pacer.ts";
import { ScriptGpu } from "./script_gpu.ts";
import { ScriptOutput } from "./script_output.ts";

/** Options for {@linkcode createPacer}. */
export interface ScriptPacerOptions extends BasePacerOptions {
  /** The window that the frames go to. It needs no `size`. Native handles must outlive the pacer. */
  readonly surface?: SurfaceSource;
  /**
   * Gets the next image. The pacer calls it before each frame's input, so that is where it blocks. It may return a
   * promise, and `false` says that there is no image, which makes the frame not `visible`.
   */
  readonly acquire?: () => unknown;
  /**
   * Presents. The pacer calls it as each visible frame ends. If a Wayland window has just been hidden, where it would
   * block, the call comes once the window is back. Without it, present once yourself in each visible frame.
   *
   * Return `false` if there was nothing to present, or on X11 later frames get the times of their successors. Return
   * `true` otherwise: that spares a pause of 100 ms at the start on X11, and a block in a Wayland window that starts
   * hidden.
   * If it returns a promise, the next frame waits for that.
   */
  readonly present?: () => unknown;
  /** The mode that your renderer presents in. By default `"fifo"`, which is vsync. */
  readonly presentMode?: "fifo" | "fifo-relaxed" | "mailbox" | "immediate";
  /**
   * Called as each frame ends, after `present`, for a promise that resolves when the GPU has finished that frame. With
   * it the pacer keeps the GPU's queue short and reports `latency`. Return nothing for a frame that had no work.
   */
  readonly gpuDone?: () => PromiseLike<unknown> | undefined;
}

const creating = new Check("create pacer");
const KEYS = ["surface", "acquire", "present", "presentMode", "gpuDone"];

/**
 * A pacer for a loop that draws with a renderer of its own, or with none. It needs no device, and never loads Vulkan.
 *
 * ```ts
 * import { createPacer } from "@vkpace/vulkan";
 *
 * using pacer = createPacer({ maxFps: 120, present: () => console.log("Present here") });
 * for await (const frame of pacer) {
 *   // Read input, and draw.
 *   if (frame.index === 2) break;
 * }
 * ```
 */
export function createPacer(options: ScriptPacerOptions = {}): BasePacer {
  if (options?.constructor?.name === "GPUDevice") {
    throw creating.misuse("this createPacer takes no device. For WebGPU's, import the one from ./webgpu");
  }
  const { surface, presentMode = "fifo", ...rest } = creating.keys("options", options, [...BASE_KEYS, ...KEYS]);
  const [acquire, present, gpuDone] = (["acquire", "present", "gpuDone"] as const)
    .map((name) => rest[name] === undefined ? undefined : creating.callback(name, rest[name]));
  if (surface !== undefined) checkSurfaceSource(surface, creating);
  const mode = creating.choice("presentMode", presentMode, DISPLAY_MODES);
  const settings = readSettings(options, {
    noAntiLag: "Only the pacer of a queue of the library's can use it",
    displayNeeds: surface ? undefined : "a surface",
  }, creating);

  const window = surface && windowOf(surface)?.lifetime;
  const lifetime = new Lifetime("pacer", ...(window ? [window] : []));
  return lifetime.build(() => {
    const spec = { lifetime, surface, mode, limit: settings.displaySource, acquire, present };
    const output = surface || acquire || present ? new ScriptOutput(spec) : undefined;
    const loop = new Loop({ lifetime, settings, output, gpu: new ScriptGpu(gpuDone) });
    return new BasePacer(loop, () => new BaseFrame(loop));
  });
}

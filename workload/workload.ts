import type { Commands, Device, FrameTiming, PacerBackend, PacerOptions } from "../mod.ts";
import { COVER_VERT, FRACTAL_FRAG } from "./shaders/spirv.ts";

/** How many milliseconds a frame keeps each side busy. */
export interface Load {
  readonly cpu: number;
  readonly gpu: number | (() => number);
}

export interface RunOptions extends Load {
  readonly pacer: PacerOptions;
  readonly frames: number;
  readonly onFrame?: (share: number) => void;
}

/** Frames that are run first and not reported, while queues fill and estimates settle. */
const WARM_UP = 20;
/** lavapipe stops a shader's loop after 65,535 rounds. */
const MAX_STEPS = 60_000;

/** Frames of a chosen cost: a spin on the CPU, and a fractal drawn offscreen with as many steps as the time takes. */
export class Workload {
  readonly #device: Device;
  readonly #draw: (commands: Commands) => void;
  readonly #pushConstants = new Float32Array(2);
  #stepsPerMillisecond = 1;

  constructor(device: Device) {
    this.#device = device;
    const [width, height] = device.physicalDevice.type === "cpu" ? [64, 64] : [1920, 1080];
    const target = device.createImage({ width, height });
    const pipeline = device.createGraphicsPipeline({ vertex: COVER_VERT, fragment: FRACTAL_FRAG, target });
    const options = { count: 3, pushConstants: this.#pushConstants };
    this.#draw = (commands) => commands.render(target, (pass) => pass.draw(pipeline, options));
  }

  /** Finds how many steps take `milliseconds`, from below, so that no frame is long enough to hang a slow GPU. */
  async calibrate(milliseconds: number): Promise<void> {
    this.#stepsPerMillisecond = 1 / milliseconds;
    for (let round = 0; round < 12; round++) {
      const frames = await this.#loop({
        cpu: 0,
        gpu: milliseconds,
        pacer: { mode: "off", framesInFlight: 1 },
        frames: 7,
      });
      const error = milliseconds / frames.timings.map(({ gpuTime }) => gpuTime).sort((a, b) => a - b)[3];
      this.#stepsPerMillisecond *= Math.min(error, 8);
      if (Math.abs(error - 1) < 0.02) return;
    }
  }

  async run(options: RunOptions): Promise<{ backend: PacerBackend; frames: FrameTiming[] }> {
    const { backend, timings } = await this.#loop({ ...options, frames: options.frames + WARM_UP });
    return { backend, frames: timings.slice(WARM_UP) };
  }

  async #loop({ cpu, gpu, pacer: pacerOptions, frames, onFrame }: RunOptions) {
    const { queue } = this.#device;
    using pacer = queue.createPacer({ ...pacerOptions, history: frames });
    for await (const frame of pacer) {
      const input = performance.now();
      const steps = (typeof gpu === "number" ? gpu : gpu()) * this.#stepsPerMillisecond;
      this.#pushConstants.set([input / 1000, Math.min(Math.round(steps), MAX_STEPS)]);
      onFrame?.(frame.index / frames);
      while (performance.now() < input + cpu);
      frame.submit(this.#draw);
      if (frame.index + 1 === frames) break;
    }
    await queue.wait();
    return { backend: pacer.backend, timings: pacer.frames() };
  }
}

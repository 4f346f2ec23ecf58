import type { DeviceState } from "../context/device_state.ts";
import { Check } from "../core/check.ts";
import { KeyCheck } from "../core/key_check.ts";
import { internal } from "../core/resource.ts";
import type { Batch } from "../driver/batch.ts";
import type { QueueFamily } from "../driver/info.ts";
import { BINDING_KEYS, type Bindings } from "../pipelines/bindings.ts";
import { ComputePipeline } from "../pipelines/compute.ts";
import { Pipeline } from "../pipelines/pipeline.ts";
import type { RenderTarget } from "../present/render_target.ts";
import { Buffer } from "../resources/buffer.ts";
import { Image } from "../resources/image.ts";
import { check as copying, type CopyOptions, recordCopy } from "./copy.ts";
import { Recording } from "./recording.ts";
import { check as rendering, recordRender, type RenderOptions } from "./render.ts";
import type { RenderPass } from "./render_pass.ts";

/** Options for {@linkcode Commands.dispatch}. */
export interface DispatchOptions extends Bindings {
  /** The workgroups along x, y and z. An axis that is left out has 1. */
  readonly groups: readonly number[];
}

const submitting = new Check("submit");
const dispatching = new Check("dispatch");
const dispatchKeys = new KeyCheck(["groups", ...BINDING_KEYS]);
const recordingRaw = new Check("record a raw command");

/**
 * Records the commands of one submission. Each sees the writes of those before it: barriers and layouts are the
 * library's job. It works only inside the callback that it was given to.
 *
 * [`VkCommandBuffer`](https://registry.khronos.org/vulkan/specs/latest/man/html/VkCommandBuffer.html)
 */
export class Commands {
  readonly #recording: Recording;

  /** @ignore */
  constructor(recording: Recording) {
    this.#recording = recording;
  }

  /**
   * The `VkCommandBuffer`, for a command that the library lacks. Each read of it orders what you record next after
   * what came before, so read it anew for each command, and name the objects of that command to {@linkcode use}.
   */
  get handle(): Deno.PointerObject {
    this.#recording.checkTurn(this, recordingRaw);
    this.#recording.batch.order();
    return this.#recording.expose();
  }

  /** Counts objects as used by this submission, so that their disposal, reads and writes wait for raw commands too. */
  use(...objects: (Buffer | Image | Pipeline)[]): void {
    const { device, batch } = this.#recording;
    this.#recording.checkTurn(this, recordingRaw);
    for (const object of objects) {
      if (![Buffer, Image, Pipeline].some((kind) => object instanceof kind)) {
        throw recordingRaw.shape("each object", object, "a buffer, an image or a pipeline");
      }
      batch.use(device.own(object[internal], "an object", recordingRaw).lifetime);
    }
  }

  /** Runs a compute shader. */
  dispatch(pipeline: ComputePipeline, options: DispatchOptions): void {
    const check = dispatching;
    const recording = this.#recording;
    const { device, batch } = recording;
    recording.checkTurn(this, check);
    if (!(pipeline instanceof ComputePipeline)) throw check.shape("pipeline", pipeline, "a compute pipeline");
    const state = device.own(pipeline[internal], "pipeline", check);
    if (!recording.computes) throw check.unsupported('the queue lacks the "compute" capability');

    dispatchKeys.run("options", options, check);
    const { groups } = options;
    if (!Array.isArray(groups) || groups.length < 1 || groups.length > 3) {
      throw check.shape("groups", groups, "an array of one to three counts");
    }
    const most = device.maxGroups;
    const x = check.integer("groups[0]", groups[0], 0, most[0]);
    const y = groups.length > 1 ? check.integer("groups[1]", groups[1], 0, most[1]) : 1;
    const z = groups.length > 2 ? check.integer("groups[2]", groups[2], 0, most[2]) : 1;
    recording.bind(state, options, check);
    batch.order();
    recording.vk.vkCmdDispatch(batch.commandBuffer, x, y, z);
    recording.remakeMipmaps();
  }

  /**
   * Copies between buffers and images, in any direction. From the swapchain of the frame that is submitting, it copies
   * what the frame has drawn so far, or nothing while the window is hidden.
   */
  copy(source: Buffer | RenderTarget, destination: Buffer | Image, options: CopyOptions = {}): void {
    this.#recording.checkTurn(this, copying);
    recordCopy(this.#recording, { source, destination, options });
  }

  /**
   * Draws into an image, into the swapchain of the frame that is submitting, or into an array of them: one for each
   * output of the fragment shader, and at most one depth image. Without a depth image, the first one's depth buffer is
   * used. While a swapchain's window is hidden, `draw` is not called.
   */
  render(
    target: RenderTarget | readonly RenderTarget[],
    draw: (pass: RenderPass) => void,
    options: RenderOptions = {},
  ): void {
    this.#recording.checkTurn(this, rendering);
    recordRender(this.#recording, { target, draw, options });
  }
}

/** Runs a user's recording callback on a batch. */
export function recordCommands(
  { device, family }: { device: DeviceState; family: QueueFamily },
  batch: Batch,
  record: (commands: Commands) => void,
): void {
  const recording = new Recording(device, family, batch);
  recording.lend(new Commands(recording), submitting.callback("record", record), submitting);
}

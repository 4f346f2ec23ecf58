import type { DeviceState } from "../context/device_state.ts";
import { Check } from "../core/check.ts";
import { internal } from "../core/resource.ts";
import type { Batch } from "../driver/batch.ts";
import type { QueueFamily } from "../driver/info.ts";
import type { Bindings } from "../pipelines/bindings.ts";
import { ComputePipeline } from "../pipelines/compute.ts";
import { Pipeline } from "../pipelines/pipeline.ts";
import { type RenderTarget, targetState } from "../present/render_target.ts";
import { Buffer, bufferState } from "../resources/buffer.ts";
import { Image } from "../resources/image.ts";
import type { Color } from "../resources/target.ts";
import { Recording } from "./recording.ts";
import { RenderPass } from "./render_pass.ts";

/** Options for {@linkcode Commands.dispatch}. */
export interface DispatchOptions extends Bindings {
  /** The workgroups along x, y and z. An axis that is left out has 1. */
  readonly groups: readonly number[];
}

/** Options for {@linkcode Commands.copy}. */
export interface CopyOptions {
  /** The first byte to read. By default 0. */
  readonly sourceOffset?: number;
  /** The first byte to write. By default 0. */
  readonly destinationOffset?: number;
  /** How many bytes. By default, the rest of the source. */
  readonly size?: number;
}

/** Options for {@linkcode Commands.render}. */
export interface RenderOptions {
  /** The colour to start from. Without it the target keeps what it holds; a swapchain starts each frame black. */
  readonly clear?: Color;
}

const DISPATCH_KEYS = ["buffers", "pushConstants", "groups", "images"];
const COPY_KEYS = ["sourceOffset", "destinationOffset", "size"];
const RENDER_KEYS = ["clear"];
const MAX_FLOAT = 3.4e38;

const submitting = new Check("submit");
const dispatching = new Check("dispatch");
const copying = new Check("copy");
const rendering = new Check("render");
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

    // The usual keys are tried in place, which is quicker than the general check and leaves V8 room to inline the rest.
    let usual = false;
    for (const key in options) if (!(usual = key === "buffers" || key === "groups" || key === "pushConstants")) break;
    const { groups } = usual ? options : check.keys("options", options, DISPATCH_KEYS);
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
  }

  /** Copies bytes from one buffer to another, or to another part of the same one. */
  copy(source: Buffer, destination: Buffer, options: CopyOptions = {}): void {
    const check = copying;
    const { device, batch } = this.#recording;
    this.#recording.checkTurn(this, check);
    const from = bufferState(device, source, "source", check);
    const to = bufferState(device, destination, "destination", check);
    const { sourceOffset = 0, destinationOffset = 0 } = check.keys("options", options, COPY_KEYS);
    const available = from.size - check.integer("sourceOffset", sourceOffset, 0, from.size);
    const room = to.size - check.integer("destinationOffset", destinationOffset, 0, to.size);
    const { size = available } = options;
    check.integer("size", size, 0, Math.min(available, room));
    if (from === to && Math.abs(sourceOffset - destinationOffset) < size) {
      throw check.outOfRange(
        `the ${size} bytes at offsets ${sourceOffset} and ${destinationOffset} of one buffer overlap`,
      );
    }
    if (size === 0) return;
    batch.use(from.lifetime);
    batch.use(to.lifetime);
    const copy = { source: from.handle, destination: to.handle, sourceOffset, destinationOffset, size };
    device.transfers.recordCopy(batch, copy);
  }

  /**
   * Draws into an image, or into the swapchain of the frame that is submitting. A depth buffer starts each pass cleared.
   * While a swapchain's window is hidden, `draw` is not called.
   */
  render(target: RenderTarget, draw: (pass: RenderPass) => void, options: RenderOptions = {}): void {
    const check = rendering;
    const recording = this.#recording;
    recording.checkTurn(this, check);
    const state = targetState(recording.device, target, check);
    check.callback("draw", draw);
    const { clear } = check.keys("options", options, RENDER_KEYS);
    if (clear !== undefined) {
      if (!Array.isArray(clear) || clear.length !== 4) throw check.shape("clear", clear, "[red, green, blue, alpha]");
      for (const channel of clear) check.number("each channel of clear", channel, -MAX_FLOAT, MAX_FLOAT);
    }
    if (!recording.draws) throw check.unsupported('the queue lacks the "graphics" capability');

    if (!state.beginPass(recording.batch, clear, check)) return;
    try {
      recording.lend(new RenderPass(recording, state), draw, check);
    } finally {
      recording.vk.vkCmdEndRenderPass(recording.batch.commandBuffer);
    }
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

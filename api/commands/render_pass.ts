import * as Vk from "../../structs/vulkan.ts";
import type { TargetKind } from "../context/attachments.ts";
import { Check } from "../core/check.ts";
import { internal } from "../core/resource.ts";
import type { Bindings } from "../pipelines/bindings.ts";
import { GraphicsPipeline } from "../pipelines/graphics.ts";
import { type Buffer, type BufferState, bufferState } from "../resources/buffer.ts";
import type { Target } from "../resources/target.ts";
import type { Recording } from "./recording.ts";

/** Options for {@linkcode RenderPass.draw}. */
export interface DrawOptions extends Bindings {
  /** How many vertices to draw, or with an index buffer, how many indices. */
  readonly count: number;
  /** The first vertex or index. By default 0. */
  readonly first?: number;
  /** How many instances to draw. By default 1. */
  readonly instances?: number;
  /** The first instance. By default 0. */
  readonly firstInstance?: number;
  /** One buffer for each of the pipeline's `vertexBuffers`. */
  readonly vertexBuffers?: readonly Buffer[];
  /** The indices of the vertices to draw. */
  readonly indexBuffer?: Buffer;
  /** The type of the indices, which `indexBuffer` needs. */
  readonly indexFormat?: "uint16" | "uint32";
}

const KEYS = [
  "count",
  "pushConstants",
  "vertexBuffers",
  "buffers",
  "images",
  "instances",
  "indexBuffer",
  "indexFormat",
  "first",
  "firstInstance",
];
const INDEX_FORMATS = {
  uint16: { code: Vk.INDEX_TYPE_UINT16, bytes: 2 },
  uint32: { code: Vk.INDEX_TYPE_UINT32, bytes: 4 },
};
const MAX_U32 = 0xffffffff;

const check = new Check("draw");
const handle = new BigUint64Array(1);
const noOffset = new BigUint64Array(1);

/**
 * Records the draws of one {@linkcode Commands.render}. It works only inside the callback that it was given to.
 *
 * [`vkCmdDraw`](https://registry.khronos.org/vulkan/specs/latest/man/html/vkCmdDraw.html)
 */
export class RenderPass {
  readonly #recording: Recording;
  readonly #target: Target;

  /** @ignore */
  constructor(recording: Recording, target: Target) {
    this.#recording = recording;
    this.#target = target;
  }

  /** The `VkCommandBuffer`, inside the render pass, for a command that the library lacks. */
  get handle(): Deno.PointerObject {
    this.#recording.checkTurn(this, check);
    return this.#recording.expose();
  }

  /** Draws over the whole target. Clip space is Vulkan's: y points down, and depth runs from 0 to 1. */
  draw(pipeline: GraphicsPipeline, options: DrawOptions): void {
    const recording = this.#recording;
    const { device, vk, batch } = recording;
    const target = this.#target;
    recording.checkTurn(this, check);
    if (!(pipeline instanceof GraphicsPipeline)) throw check.shape("pipeline", pipeline, "a graphics pipeline");
    const state = device.own(pipeline[internal], "pipeline", check);
    if (state.format !== target.format || state.depth !== target.depth) {
      throw check.misuse(`the pipeline was made for ${describe(state)}, and the target is ${describe(target)}`);
    }

    const { vertexBuffers = [], indexBuffer, indexFormat } = check.keys("options", options, KEYS);
    let { count, first = 0, instances = 1, firstInstance = 0 } = options;
    first = check.integer("first", first, 0, MAX_U32);
    count = check.integer("count", count, 0, MAX_U32 - first);
    firstInstance = check.integer("firstInstance", firstInstance, 0, MAX_U32);
    instances = check.integer("instances", instances, 0, MAX_U32 - firstInstance);
    const indices = indexBuffer === undefined && indexFormat === undefined ? undefined : {
      buffer: bufferState(device, indexBuffer, "indexBuffer", check),
      format: check.choice("indexFormat", indexFormat, INDEX_FORMATS),
    };
    if (indices) checkHolds(indices.buffer, (first + count) * indices.format.bytes, "indexBuffer");
    if (!Array.isArray(vertexBuffers) || vertexBuffers.length !== state.streams.length) {
      throw check.shape("vertexBuffers", vertexBuffers, `an array of the pipeline's ${state.streams.length}`);
    }
    const vertices = state.streams.map(({ stride, extent, perInstance }, binding) => {
      const field = `vertexBuffers[${binding}]`;
      // Which vertices an index buffer names only the GPU sees. robustBufferAccess keeps those reads inside the buffer.
      const elements = perInstance ? firstInstance + instances : indices ? 1 : first + count;
      return checkHolds(
        bufferState(device, vertexBuffers[binding], field, check),
        (elements - 1) * stride + extent,
        field,
      );
    });

    recording.bind(state, options, check, target.lifetime);
    for (const [binding, buffer] of vertices.entries()) {
      batch.use(buffer.lifetime);
      handle[0] = buffer.handle;
      vk.vkCmdBindVertexBuffers(batch.commandBuffer, binding, 1, handle, noOffset);
    }
    if (!indices) return vk.vkCmdDraw(batch.commandBuffer, count, instances, first, firstInstance);
    batch.use(indices.buffer.lifetime);
    vk.vkCmdBindIndexBuffer(batch.commandBuffer, indices.buffer.handle, 0n, indices.format.code);
    vk.vkCmdDrawIndexed(batch.commandBuffer, count, instances, first, 0, firstInstance);
  }
}

function checkHolds(buffer: BufferState, bytes: number, field: string): BufferState {
  if (buffer.size < bytes) throw check.outOfRange(`it reads ${bytes} bytes of ${field}, which has ${buffer.size}`);
  return buffer;
}

function describe({ format, depth }: TargetKind): string {
  return `"${format}" ${depth ? "with" : "without"} depth`;
}

import type { Vulkan } from "../../ffi/loader.ts";
import type { DeviceState } from "../context/device_state.ts";
import type { Check } from "../core/check.ts";
import type { Lifetime } from "../core/lifetime.ts";
import type { Batch } from "../driver/batch.ts";
import type { QueueFamily } from "../driver/info.ts";
import type { Bindings } from "../pipelines/bindings.ts";
import type { DescriptorSet } from "../pipelines/descriptor_sets.ts";
import type { PipelineState } from "../pipelines/pipeline_state.ts";

/** The state of one recording callback: who may record now, and what is bound. */
export class Recording {
  readonly device: DeviceState;
  readonly vk: Vulkan;
  readonly batch: Batch;
  readonly computes: boolean;
  readonly draws: boolean;
  /** The one recorder whose callback is running. */
  current: object | undefined;
  #pipeline: PipelineState | undefined;
  #set: DescriptorSet | undefined;
  /** Whether the user has the raw handle, and so may have bound anything. */
  #exposed = false;

  constructor(device: DeviceState, family: QueueFamily, batch: Batch) {
    this.device = device;
    this.vk = device.driver.vk;
    this.batch = batch;
    this.computes = family.capabilities.includes("compute");
    this.draws = family.capabilities.includes("graphics");
  }

  /** Gives `recorder` to `callback`, and takes it back when that returns. */
  lend<T extends object>(recorder: T, callback: (recorder: T) => unknown, check: Check): void {
    const outer = this.current;
    this.current = recorder;
    try {
      const result = callback(recorder);
      if (!(result instanceof Promise)) return;
      // The rest of it will fail on a recorder that is no longer valid, and this error already says why.
      result.catch(() => {});
      throw check.misuse("the callback must not be async. Await what it needs before recording");
    } finally {
      this.current = outer;
    }
  }

  checkTurn(recorder: object, check: Check): void {
    if (this.current !== recorder) {
      throw check.misuse("a recorder works only inside its own callback, and not inside a render pass that it began");
    }
    this.device.driver.lifetime.check(check.action);
  }

  expose(): Deno.PointerObject {
    this.#exposed = true;
    return this.batch.commandBuffer;
  }

  /**
   * Checks the bindings, and binds what is not bound yet. It is kept short, so that V8 inlines it.
   *
   * @param target The image being drawn into, which shaders must not read.
   */
  bind(pipeline: PipelineState, bindings: Bindings, check: Check, target?: Lifetime): void {
    const set = pipeline.sets?.select(bindings, check);
    if (target) checkNotSampled(target, set, check);
    if (pipeline !== this.#pipeline || set !== this.#set || this.#exposed) this.#switchTo(pipeline, set);
    const { pushConstants } = bindings;
    if (pushConstants !== undefined || pipeline.pushConstantSize > 0) this.#push(pipeline, pushConstants, check);
  }

  #switchTo(pipeline: PipelineState, set: DescriptorSet | undefined): void {
    const { batch, vk } = this;
    const { bindPoint, layout } = pipeline;
    if (pipeline !== this.#pipeline || this.#exposed) {
      batch.use(pipeline.lifetime);
      vk.vkCmdBindPipeline(batch.commandBuffer, bindPoint, pipeline.handle);
    }
    if (set) {
      batch.use(set);
      for (const resource of set.resources) batch.use(resource);
      vk.vkCmdBindDescriptorSets(batch.commandBuffer, bindPoint, layout, 0, 1, set.handle, 0, null);
    }
    this.#pipeline = pipeline;
    this.#set = set;
  }

  #push({ layout, stageFlags, pushConstantSize: size }: PipelineState, value: unknown, check: Check): void {
    if (value === undefined) throw check.misuse(`pushConstants is missing, for the shader's block of ${size} bytes`);
    const bytes = check.bytes("pushConstants", value) as ArrayBuffer;
    const { byteLength } = bytes;
    if (byteLength < size || byteLength > (size + 15 & ~15)) {
      throw check.outOfRange(`pushConstants must be the ${size} bytes that the shader reads, got ${byteLength}`);
    }
    if (size > 0) this.vk.vkCmdPushConstants(this.batch.commandBuffer, layout, stageFlags, 0, size, bytes);
  }
}

function checkNotSampled(target: Lifetime, set: DescriptorSet | undefined, check: Check): void {
  if (set?.resources.includes(target)) throw check.misuse("an image cannot be sampled while it is drawn into");
}

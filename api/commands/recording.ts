import type { Vulkan } from "../../ffi/loader.ts";
import type { DeviceState, Member } from "../context/device_state.ts";
import type { RawImage } from "../context/raw_image.ts";
import type { Check } from "../core/check.ts";
import type { Batch } from "../driver/batch.ts";
import type { QueueFamily } from "../driver/info.ts";
import type { Bindings } from "../pipelines/bindings.ts";
import type { SetGroup } from "../pipelines/descriptor_sets.ts";
import type { PipelineState } from "../pipelines/pipeline_state.ts";

let stretches = 0;

/** The state of one recording callback: who may record now, and what is bound. */
export class Recording {
  readonly device: DeviceState;
  readonly vk: Vulkan;
  readonly batch: Batch;
  readonly family: QueueFamily;
  readonly computes: boolean;
  readonly draws: boolean;
  /** The one recorder whose callback is running. */
  current: object | undefined;
  #pipeline: PipelineState | undefined;
  #sets: SetGroup | undefined;
  /** What the current pass draws into, which its shaders must not use. */
  #targets: readonly Member[] = [];
  /** The storage images whose mip levels the current dispatch or pass leaves out of date. */
  #stale: Set<RawImage> | undefined;
  /** Numbers the run of commands through which those two stay valid, so that a group is checked once in each. */
  #stretch = stretches++;

  constructor(device: DeviceState, family: QueueFamily, batch: Batch) {
    this.device = device;
    this.vk = device.driver.vk;
    this.batch = batch;
    this.family = family;
    this.computes = family.capabilities.includes("compute");
    this.draws = family.capabilities.includes("graphics");
  }

  /** Gives `recorder` to `callback`, and takes it back when that returns. */
  lend<T extends object>(recorder: T, callback: (recorder: T) => unknown, check: Check): void {
    const outer = this.current;
    this.current = recorder;
    try {
      check.notAsync(callback(recorder), "Await what it needs before recording");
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
    this.batch.exposed = true;
    this.#pipeline = undefined;
    return this.batch.commandBuffer;
  }

  /** Checks the bindings, and binds what is not bound yet. */
  bind(pipeline: PipelineState, bindings: Bindings, check: Check): void {
    const sets = pipeline.sets?.select(bindings, check);
    if (pipeline !== this.#pipeline || sets !== this.#sets) this.#switchTo(pipeline, sets, check);
    const { pushConstants } = bindings;
    if (pushConstants !== undefined || pipeline.pushConstantSize > 0) this.#push(pipeline, pushConstants, check);
  }

  /** Starts or ends a pass. What is bound is forgotten: sets need a new check, and the command buffer may be new. */
  drawInto(targets: readonly Member[]): void {
    this.#targets = targets;
    this.#pipeline = this.#sets = undefined;
    this.#stretch = stretches++;
  }

  /** Follows a dispatch or a pass, whose shaders may have written storage images that have mip levels. */
  remakeMipmaps(): void {
    if (!this.#stale) return;
    for (const image of this.#stale) this.device.imageTransfers.makeMipmaps(this.batch, image);
    this.#stale = this.#sets = undefined;
    this.#stretch = stretches++;
  }

  #switchTo(pipeline: PipelineState, sets: SetGroup | undefined, check: Check): void {
    const { batch, vk } = this;
    const { bindPoint, layout } = pipeline;
    if (sets && sets.stretch !== this.#stretch) this.#use(sets, check);
    if (pipeline !== this.#pipeline) {
      batch.use(pipeline.lifetime);
      vk.vkCmdBindPipeline(batch.commandBuffer, bindPoint, pipeline.handle);
    }
    if (sets) {
      vk.vkCmdBindDescriptorSets(batch.commandBuffer, bindPoint, layout, 0, sets.handles.length, sets.handles, 0, null);
    }
    // A script that has the raw handle may bind anything between any two commands.
    this.#pipeline = batch.exposed ? undefined : pipeline;
    this.#sets = sets;
  }

  #use(sets: SetGroup, check: Check): void {
    const { resources, mipmapped } = sets;
    if (this.#targets.some(({ lifetime }) => resources.includes(lifetime))) {
      throw check.misuse("an image cannot be sampled while it is drawn into, nor used as storage. Use a copy of it");
    }
    for (const image of mipmapped) {
      if (!this.draws) throw check.unsupported('the queue lacks the "graphics" capability, which mipmaps need');
      (this.#stale ??= new Set()).add(image);
    }
    this.batch.keep(sets);
    for (const resource of resources) this.batch.use(resource);
    sets.stretch = this.#stretch;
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

import type { Vulkan } from "../../ffi/loader.ts";
import type { Check } from "../core/check.ts";
import type { Lifetime } from "../core/lifetime.ts";
import type { DeviceContext } from "../device/context.ts";
import type { QueueFamily } from "../instance/info.ts";
import type { Bindings } from "../pipelines/bindings.ts";
import type { DescriptorSet } from "../pipelines/descriptor_sets.ts";
import type { Program } from "../pipelines/program.ts";
import type { Batch } from "../queue/batch.ts";

/** The state of one recording callback: who may record now, and what is bound. */
export class Recording {
  readonly context: DeviceContext;
  readonly vk: Vulkan;
  readonly batch: Batch;
  readonly computes: boolean;
  readonly draws: boolean;
  /** The one recorder whose callback is running. */
  current: object | undefined;
  #program: Program | undefined;
  #set: DescriptorSet | undefined;
  /** Whether the user has the raw handle, and so may have bound anything. */
  #exposed = false;

  constructor(context: DeviceContext, family: QueueFamily, batch: Batch) {
    this.context = context;
    this.vk = context.driver.vk;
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
    this.context.driver.lifetime.check(check.action);
  }

  expose(): Deno.PointerObject {
    this.#exposed = true;
    return this.batch.commandBuffer;
  }

  /**
   * Checks the bindings, and then binds what is not bound yet.
   *
   * @param target The image being drawn into, which shaders must not read.
   */
  bind(program: Program, bindings: Bindings, check: Check, target?: Lifetime): void {
    const { pushConstants } = bindings;
    const pushes = program.pushConstantSize > 0;
    if (pushes || pushConstants !== undefined) checkPushConstants(pushConstants, program.pushConstantSize, check);
    const set = program.sets?.select(bindings, check);
    if (target && set?.resources.includes(target)) {
      throw check.misuse("an image cannot be sampled while it is drawn into");
    }
    if (program !== this.#program || this.#exposed) this.#bindProgram(program);
    if (set !== undefined && set !== this.#set) this.#bindSet(program, set);
    if (pushes) this.#push(program, pushConstants as ArrayBuffer);
  }

  #bindProgram(program: Program): void {
    this.batch.use(program.lifetime);
    this.vk.vkCmdBindPipeline(this.batch.commandBuffer, program.bindPoint, program.handle);
    this.#program = program;
    this.#set = undefined;
  }

  #bindSet({ bindPoint, layout }: Program, set: DescriptorSet): void {
    const { batch } = this;
    batch.use(set);
    for (const resource of set.resources) batch.use(resource);
    this.vk.vkCmdBindDescriptorSets(batch.commandBuffer, bindPoint, layout, 0, 1, set.handle, 0, null);
    this.#set = set;
  }

  #push({ layout, stageFlags, pushConstantSize }: Program, bytes: ArrayBuffer): void {
    this.vk.vkCmdPushConstants(this.batch.commandBuffer, layout, stageFlags, 0, pushConstantSize, bytes);
  }
}

function checkPushConstants(value: unknown, size: number, check: Check): void {
  if (value === undefined) throw check.misuse(`pushConstants is missing, for the shader's block of ${size} bytes`);
  const { byteLength } = check.bytes("pushConstants", value);
  if (byteLength >= size && byteLength <= (size + 15 & ~15)) return;
  throw check.outOfRange(`pushConstants must be the ${size} bytes that the shader reads, got ${byteLength}`);
}

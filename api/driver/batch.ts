import * as Vk from "../../structs/vulkan.ts";
import type { Shared } from "../core/lifetime.ts";
import type { Driver } from "./driver.ts";

export const ALL_ACCESS: number = Vk.ACCESS_MEMORY_READ_BIT | Vk.ACCESS_MEMORY_WRITE_BIT;
const ALL_COMMANDS = Vk.PIPELINE_STAGE_ALL_COMMANDS_BIT;

/** One command buffer with its fence and its structs, laid once and used for submission after submission. */
export class Batch {
  readonly commandBuffer: Deno.PointerObject;
  readonly fence: BigUint64Array<ArrayBuffer>;
  /** What the commands refer to, held until they have finished. */
  readonly used: Set<Shared> = new Set();
  /** Its place in the order of its queue's submissions, from 1. */
  serial = 0;
  /** Calls that are waiting on the fence, which must not be reset under them. */
  waiters = 0;

  readonly #driver: Driver;
  readonly #beginInfo = Vk.CommandBufferBeginInfo.create({ flags: Vk.COMMAND_BUFFER_USAGE_ONE_TIME_SUBMIT_BIT });
  readonly #submitInfo;
  readonly #waits: BigUint64Array;
  readonly #signal = new BigUint64Array(1);
  readonly #barrier: Deno.PointerValue;
  /** Keeps the memory of `#barrier` alive. */
  readonly #barrierInfo = Vk.MemoryBarrier.create({
    srcAccessMask: Vk.ACCESS_MEMORY_WRITE_BIT,
    dstAccessMask: ALL_ACCESS,
  });
  #waitCount = 0;
  #signalled = false;
  #empty = true;

  constructor(driver: Driver, { pool, maxWaits, action }: { pool: bigint; maxWaits: number; action: string }) {
    this.#driver = driver;
    this.fence = driver.createFence({ lifetime: driver.lifetime, action });
    const commandBuffers = new BigUint64Array(1);
    const info = Vk.CommandBufferAllocateInfo.create({ commandPool: pool, commandBufferCount: 1 });
    const result = driver.vk.vkAllocateCommandBuffers(driver.handle, info, commandBuffers);
    driver.check(result, "vkAllocateCommandBuffers", action);
    this.commandBuffer = Deno.UnsafePointer.create(commandBuffers[0])!;
    this.#barrier = Deno.UnsafePointer.of(this.#barrierInfo);
    this.#waits = new BigUint64Array(maxWaits);
    this.#submitInfo = Vk.SubmitInfo.create({
      pWaitSemaphores: this.#waits,
      pWaitDstStageMask: new Uint32Array(maxWaits).fill(ALL_COMMANDS),
      commandBufferCount: 1,
      pCommandBuffers: commandBuffers,
      pSignalSemaphores: this.#signal,
    });
  }

  begin(action: string): void {
    const driver = this.#driver;
    if (this.#signalled) {
      driver.check(driver.vk.vkResetFences(driver.handle, 1, this.fence), "vkResetFences", action);
      this.#signalled = false;
    }
    driver.check(driver.vk.vkBeginCommandBuffer(this.commandBuffer, this.#beginInfo), "vkBeginCommandBuffer", action);
    this.#empty = true;
    this.#waitCount = 0;
    this.#signal[0] = 0n;
  }

  use(object: Shared): void {
    if (this.used.has(object)) return;
    object.hold();
    this.used.add(object);
  }

  /** Makes the next command see the writes of those before it. The last submission's closing barrier serves the first. */
  order(): void {
    if (this.#empty) this.#empty = false;
    else this.#recordBarrier(ALL_COMMANDS);
  }

  waitFor(semaphore: bigint): void {
    this.#waits[this.#waitCount++] = semaphore;
  }

  signal(semaphore: bigint): void {
    this.#signal[0] = semaphore;
  }

  /** Closes the commands with a barrier for later submissions and for the host. */
  end(action: string): void {
    this.#recordBarrier(ALL_COMMANDS | Vk.PIPELINE_STAGE_HOST_BIT);
    this.#driver.check(this.#driver.vk.vkEndCommandBuffer(this.commandBuffer), "vkEndCommandBuffer", action);
  }

  submit(queue: Deno.PointerObject, action: string): void {
    const driver = this.#driver;
    this.#submitInfo.write("waitSemaphoreCount", this.#waitCount);
    this.#submitInfo.write("signalSemaphoreCount", this.#signal[0] === 0n ? 0 : 1);
    driver.check(driver.vk.vkQueueSubmit(queue, 1, this.#submitInfo, this.fence[0]), "vkQueueSubmit", action);
    this.#signalled = true;
  }

  releaseAll(): void {
    for (const object of this.used) object.release();
    this.used.clear();
  }

  #recordBarrier(stages: number): void {
    this.#driver.vk.vkCmdPipelineBarrier(
      this.commandBuffer,
      ALL_COMMANDS,
      stages,
      0,
      1,
      this.#barrier,
      0,
      null,
      0,
      null,
    );
  }
}

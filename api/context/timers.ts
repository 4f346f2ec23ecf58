import type { Vulkan } from "../../ffi/loader.ts";
import * as Vk from "../../structs/vulkan.ts";
import { Lifetime } from "../core/lifetime.ts";
import { type Lease, Pool } from "../core/pool.ts";
import type { Batch } from "../driver/batch.ts";
import type { Timeline } from "../driver/timeline.ts";
import type { Mapping } from "../memory/mapping.ts";
import type { DeviceState } from "./device_state.ts";

/** Two timestamps, and the memory that the GPU copies them to. */
export interface Timer {
  readonly queries: bigint;
  readonly buffer: bigint;
  readonly mapping: Mapping;
  readonly lifetime: Lifetime;
  /** The second timestamp, as it was last read. */
  lastEnd: bigint;
}

const APPLE = 0x106b;

/** The timers of a queue, if it has steady timestamps and can copy them. */
export function timerPool({ driver, allocator }: DeviceState, { family }: Timeline): Pool<Timer> | undefined {
  if (family.timestampBits === 0 || family.capabilities.every((name) => name === "transfer")) return undefined;
  // Except on Apple's own GPUs, MoltenVK changes the period of its timestamps as it runs.
  if (driver.enabled.extensions.has(Vk.KHR_PORTABILITY_SUBSET_EXTENSION_NAME) && driver.gpu.info.vendorId !== APPLE) {
    return undefined;
  }
  return new Pool((action) => {
    const lifetime = new Lifetime("timer", driver.lifetime);
    const owner = { lifetime, action };
    return lifetime.build(() => {
      const info = Vk.QueryPoolCreateInfo.create({ queryType: Vk.QUERY_TYPE_TIMESTAMP, queryCount: 2 });
      const queries = driver.create("QueryPool", info, owner);
      const usage = Vk.BUFFER_USAGE_TRANSFER_DST_BIT;
      const { handle, mapping } = allocator.createBuffer({ size: 16, usage, use: "staging" }, owner);
      return { queries, buffer: handle, mapping: mapping!, lifetime, lastEnd: 0n };
    });
  });
}

// Both are written at the bottom of the pipe, or the first could be taken while earlier work is still running.
export function startTimer(vk: Vulkan, batch: Batch, timer: Lease<Timer>): void {
  const { queries, lifetime } = timer.value;
  batch.use(timer);
  batch.use(lifetime);
  vk.vkCmdResetQueryPool(batch.commandBuffer, queries, 0, 2);
  vk.vkCmdWriteTimestamp(batch.commandBuffer, Vk.PIPELINE_STAGE_BOTTOM_OF_PIPE_BIT, queries, 0);
}

// The GPU copies them out, because on lavapipe vkGetQueryPoolResults waits for all queued work.
export function stopTimer(vk: Vulkan, { commandBuffer }: Batch, { queries, buffer }: Timer): void {
  const flags = Vk.QUERY_RESULT_64_BIT | Vk.QUERY_RESULT_WAIT_BIT;
  vk.vkCmdWriteTimestamp(commandBuffer, Vk.PIPELINE_STAGE_BOTTOM_OF_PIPE_BIT, queries, 1);
  vk.vkCmdCopyQueryPoolResults(commandBuffer, queries, 0, 2, buffer, 0n, 8n, flags);
}

/**
 * Nothing, if the driver has left zeros or the last values there. Nor if the two are equal: without counter buffers,
 * MoltenVK writes one time to both, and that is from the timer's use before this one.
 */
export function readTicks(timer: Timer, action: string): [bigint, bigint] | undefined {
  const { buffer, byteOffset } = timer.mapping.view(action);
  const view = new DataView(buffer, byteOffset, 16);
  const [start, end] = [view.getBigUint64(0, true), view.getBigUint64(8, true)];
  if (end === 0n || end === start || end === timer.lastEnd) return undefined;
  return [start, timer.lastEnd = end];
}

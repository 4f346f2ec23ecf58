import * as Vk from "../../structs/vulkan.ts";
import type { Driver } from "../driver/driver.ts";

/** What memory is for. Buffers and images never share a block, so `bufferImageGranularity` does not matter. */
export type MemoryUse = "buffer" | "image" | "staging";

export interface MemoryType {
  readonly index: number;
  readonly propertyFlags: number;
  readonly heapSize: number;
}

const LOCAL = Vk.MEMORY_PROPERTY_DEVICE_LOCAL_BIT;
const VISIBLE = Vk.MEMORY_PROPERTY_HOST_VISIBLE_BIT;
const CACHED = Vk.MEMORY_PROPERTY_HOST_CACHED_BIT;
/** Any other property, such as protected or lazily allocated, marks memory for a special purpose. */
const ORDINARY = LOCAL | VISIBLE | CACHED | Vk.MEMORY_PROPERTY_HOST_COHERENT_BIT;

/** The memory types for each use, the best first. */
export function rankMemoryTypes({ vk, gpu }: Driver): Record<MemoryUse, MemoryType[]> {
  const properties = Vk.PhysicalDeviceMemoryProperties.create();
  vk.vkGetPhysicalDeviceMemoryProperties(gpu.handle, properties);
  const { memoryTypeCount, memoryTypes, memoryHeaps } = properties.decode();
  const types = memoryTypes.slice(0, memoryTypeCount)
    .map(({ propertyFlags, heapIndex }, index) => ({
      index,
      propertyFlags,
      heapSize: Number(memoryHeaps[heapIndex].size),
    }))
    .filter(({ propertyFlags }) => (propertyFlags & ~ORDINARY) === 0);
  const having = (flag: number) => (a: MemoryType, b: MemoryType) =>
    (b.propertyFlags & flag) - (a.propertyFlags & flag);
  const local = (a: MemoryType, b: MemoryType) => having(LOCAL)(a, b) || b.heapSize - a.heapSize;
  return {
    // Mappable only if the main heap is, as with shared memory or a resizable BAR: a 256 MiB window would soon be full.
    buffer: types.toSorted((a, b) => local(a, b) || having(VISIBLE)(a, b)),
    image: types.toSorted(local),
    staging: types.filter(({ propertyFlags }) => propertyFlags & VISIBLE)
      .sort((a, b) => having(CACHED)(a, b) || having(LOCAL)(b, a)),
  };
}

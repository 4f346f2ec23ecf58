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
const COHERENT = Vk.MEMORY_PROPERTY_HOST_COHERENT_BIT;
const LAZY = Vk.MEMORY_PROPERTY_LAZILY_ALLOCATED_BIT;
/** Any other property, such as protected, marks memory for a purpose that the library does not have. */
const KNOWN = LOCAL | VISIBLE | CACHED | COHERENT | LAZY;

type Order = (a: MemoryType, b: MemoryType) => number;

/** Puts first the types that have all of some flags. */
const having = (flags: number): Order => (a, b) =>
  Number((b.propertyFlags & flags) === flags) - Number((a.propertyFlags & flags) === flags);
const lacking = (flags: number): Order => (a, b) => having(flags)(b, a);
const largestHeap: Order = (a, b) => b.heapSize - a.heapSize;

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
    .filter(({ propertyFlags }) => (propertyFlags & ~KNOWN) === 0);
  // Each order breaks the ties of the one before it, and the driver's own order breaks the last.
  const rank = (...orders: Order[]) =>
    types.toSorted((a, b) => orders.reduce((verdict, order) => verdict || order(a, b), 0));
  return {
    // Mappable only if the main heap is, as with shared memory or a resizable BAR: a 256 MiB window would soon be full.
    // Memory that is mappable and not coherent comes last, as MoltenVK waits for all of the GPU's work to read it.
    buffer: rank(having(LOCAL), largestHeap, having(VISIBLE | COHERENT), lacking(VISIBLE), having(CACHED)),
    // The driver offers a lazy type only to an image that lives for one pass, which a tiled GPU then keeps on the chip.
    image: rank(having(LAZY), having(LOCAL), largestHeap),
    staging: rank(having(CACHED), having(COHERENT), lacking(LOCAL)).filter((type) => type.propertyFlags & VISIBLE),
  };
}

import type { Descriptor } from "../../spirv/shader.ts";
import * as Vk from "../../structs/vulkan.ts";
import type { DeviceState } from "../context/device_state.ts";
import type { RawImage } from "../context/raw_image.ts";
import type { Check } from "../core/check.ts";
import { type Lifetime, Shared } from "../core/lifetime.ts";
import { Resource } from "../core/resource.ts";
import type { Owner } from "../driver/driver.ts";
import {
  type Bindings,
  type Bound,
  checkOutline,
  entryFor,
  resolveBinding,
  type Source,
  sourcesOf,
} from "./bindings.ts";
import { describeWrites, DESCRIPTOR_TYPES, isWritten } from "./descriptor_writes.ts";

/** A pool has room for this many groups, or for fewer if that would take more than so many descriptors. */
const GROUPS_PER_POOL = 64;
const DESCRIPTORS_PER_POOL = 4096;
/** Past this many, the group that has gone longest unused is rewritten. */
const CACHE_SIZE = 1024;
/** Stands for an entry that must be checked again each time: a range, which may have been changed in place. */
const CHANGEABLE = Symbol();

/**
 * A `VkDescriptorSet` for each of a pipeline's sets, written and bound together. It is held by the submissions that use
 * it, and is not rewritten while it is.
 */
export class SetGroup extends Shared {
  readonly handles: BigUint64Array<ArrayBuffer>;
  /** The lifetimes of what it refers to. */
  resources: readonly Lifetime[] = [];
  /** The storage images that shaders write and that have mip levels to remake. */
  mipmapped: readonly RawImage[] = [];

  constructor(count: number) {
    super();
    this.handles = new BigUint64Array(count);
  }

  protected free(): void {}
}

/** A pipeline's descriptor sets: one group of them for each combination of resources that it has been given. */
export class DescriptorSets {
  /** One for each set number up to the highest in use. */
  readonly layouts: BigUint64Array<ArrayBuffer>;
  readonly #device: DeviceState;
  readonly #lifetime: Lifetime;
  readonly #descriptors: readonly Descriptor[];
  readonly #sources: readonly Source[];
  /** The least recently used first. A key names resources by ids that are never reused, so none goes stale. */
  readonly #cache = new Map<string, SetGroup>();
  #last: SetGroup | undefined;
  /** What each source held when `#last` was found. */
  #lastEntries: unknown[] = [];
  #pool = 0n;
  #poolRoom = 0;

  /** @param descriptors In the order of their sets. */
  constructor(device: DeviceState, descriptors: readonly (Descriptor & { stageFlags: number })[], owner: Owner) {
    this.#device = device;
    this.#lifetime = owner.lifetime;
    this.#descriptors = descriptors;
    this.#sources = descriptors.flatMap(sourcesOf);
    const layouts = Array.from({ length: descriptors.at(-1)!.set + 1 }, (_, number) => {
      const bindings = descriptors.filter(({ set }) => set === number).map(({ binding, kind, count, stageFlags }) => ({
        binding,
        descriptorType: DESCRIPTOR_TYPES[kind],
        descriptorCount: count,
        stageFlags,
      }));
      const info = Vk.DescriptorSetLayoutCreateInfo.create({
        bindingCount: bindings.length,
        pBindings: Vk.DescriptorSetLayoutBinding.array(bindings),
      });
      return device.driver.create("DescriptorSetLayout", info, owner);
    });
    this.layouts = new BigUint64Array(layouts);
  }

  /** The group for these bindings, which are checked on the way. */
  select(bindings: Bindings, check: Check): SetGroup {
    const sources = this.#sources;
    const last = this.#last;
    if (last === undefined) return this.#lookUp(bindings, check);
    for (let index = 0; index < sources.length; index++) {
      if (entryFor(sources[index], bindings) !== this.#lastEntries[index]) return this.#lookUp(bindings, check);
    }
    return last.resources.some(isDisposed) ? this.#lookUp(bindings, check) : last;
  }

  #lookUp(bindings: Bindings, check: Check): SetGroup {
    const sources = this.#sources;
    checkOutline(sources, bindings, check);
    const entries = sources.map((source) => entryFor(source, bindings));
    const bound = sources.map((source, index) => resolveBinding(this.#device, source, entries[index], check));
    let key = "";
    for (const item of bound) {
      key += item.group === "buffers"
        ? `${item.state.lifetime.id}@${item.offset}+${item.size} `
        : `${item.state?.lifetime.id} `;
    }
    const group = this.#cache.get(key) ?? this.#write(bound, check);
    this.#cache.delete(key);
    this.#cache.set(key, group);
    this.#lastEntries = entries.map((entry) => entry === undefined || entry instanceof Resource ? entry : CHANGEABLE);
    return this.#last = group;
  }

  #write(bound: readonly Bound[], check: Check): SetGroup {
    const { vk, handle } = this.#device.driver;
    const writes = describeWrites(this.#sources, bound, check);
    const group = this.#recycle() ?? this.#allocate(check.action);
    const structs = Vk.WriteDescriptorSet.array(
      writes.map(({ set, ...write }) => ({ ...write, dstSet: group.handles[set] })),
    );
    vk.vkUpdateDescriptorSets(handle, writes.length, structs, 0, null);
    group.resources = bound.flatMap(({ state }) => state?.lifetime ?? []);
    group.mipmapped = bound.flatMap((item, index) => {
      if (item.group !== "images") return [];
      const { image } = item.state.images;
      return isWritten(this.#sources[index].descriptor) && image.shape.mipLevels > 1 ? image : [];
    });
    return group;
  }

  #recycle(): SetGroup | undefined {
    if (this.#cache.size < CACHE_SIZE) return undefined;
    const [[key, group]] = this.#cache;
    return !group.held && this.#cache.delete(key) ? group : undefined;
  }

  #allocate(action: string): SetGroup {
    const { driver } = this.#device;
    const { layouts } = this;
    if (this.#poolRoom === 0) {
      const room = Math.min(GROUPS_PER_POOL, Math.ceil(DESCRIPTORS_PER_POOL / this.#sources.length));
      const sizes = this.#descriptors.map(({ kind, count }) => ({
        type: DESCRIPTOR_TYPES[kind],
        descriptorCount: count * room,
      }));
      const info = Vk.DescriptorPoolCreateInfo.create({
        maxSets: layouts.length * room,
        poolSizeCount: sizes.length,
        pPoolSizes: Vk.DescriptorPoolSize.array(sizes),
      });
      this.#pool = driver.create("DescriptorPool", info, { lifetime: this.#lifetime, action });
      this.#poolRoom = room;
    }
    const group = new SetGroup(layouts.length);
    const info = Vk.DescriptorSetAllocateInfo.create({
      descriptorPool: this.#pool,
      descriptorSetCount: layouts.length,
      pSetLayouts: layouts,
    });
    const result = driver.vk.vkAllocateDescriptorSets(driver.handle, info, group.handles);
    driver.check(result, "vkAllocateDescriptorSets", action);
    this.#poolRoom--;
    return group;
  }
}

function isDisposed({ disposed }: Lifetime): boolean {
  return disposed;
}

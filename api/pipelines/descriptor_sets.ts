import type { Descriptor } from "../../spirv/shader.ts";
import * as Vk from "../../structs/vulkan.ts";
import type { DeviceState } from "../context/device_state.ts";
import type { RawImage } from "../context/raw_image.ts";
import type { Check } from "../core/check.ts";
import { disposals, type Lifetime, Shared } from "../core/lifetime.ts";
import type { Owner } from "../driver/driver.ts";
import {
  type Bindings,
  type Bound,
  checkOutline,
  checkSetKeys,
  entryFor,
  resolveBinding,
  type Source,
  sourcesOf,
} from "./bindings.ts";
import { describeWrites, DESCRIPTOR_TYPES, isWritten } from "./descriptor_writes.ts";
import { hashOf, Signature } from "./signature.ts";

/** A pool has room for this many groups, or for fewer if that would take more than so many descriptors. */
const GROUPS_PER_POOL = 64;
const DESCRIPTORS_PER_POOL = 4096;
/** Past this many, the group that has gone longest unused is rewritten. */
const CACHE_SIZE = 1024;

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
  /** The last stretch of a recording that has taken it into use. */
  stretch = -1;

  constructor(count: number) {
    super();
    this.handles = new BigUint64Array(count);
  }

  protected free(): void {}
}

/** A group in the cache, with the way in which the script last asked for it. */
interface Entry {
  readonly group: SetGroup;
  readonly key: string;
  readonly signature: Signature;
  readonly hash: number;
  /** What `disposals` was when its resources were last found alive. */
  aliveAt: number;
  /** The higher, the more recently it was used. */
  used: number;
}

/** A pipeline's descriptor sets: one group of them for each combination of resources that it has been given. */
export class DescriptorSets {
  /** One for each set number up to the highest in use. */
  readonly layouts: BigUint64Array<ArrayBuffer>;
  readonly #device: DeviceState;
  readonly #lifetime: Lifetime;
  readonly #descriptors: readonly Descriptor[];
  readonly #sources: readonly Source[];
  /** A key names resources by ids that are never reused, so none goes stale. */
  readonly #byKey = new Map<string, Entry>();
  /** A short cut to the same entries. Of two with one hash, it has the later. */
  readonly #byHash = new Map<number, Entry>();
  #last: Entry | undefined;
  #uses = 0;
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
    const last = this.#last;
    const same = last !== undefined && last.aliveAt === disposals && last.signature.matches(bindings, check);
    return same ? last.group : this.#change(bindings, check);
  }

  #change(bindings: Bindings, check: Check): SetGroup {
    const hash = hashOf(this.#sources, bindings);
    let entry = this.#byHash.get(hash);
    if (entry === undefined || !entry.signature.matches(bindings, check) || !isAlive(entry)) {
      entry = this.#lookUp(bindings, hash, check);
    } else if (bindings.sets !== undefined) {
      checkSetKeys(this.#sources, bindings, check);
    }
    entry.used = ++this.#uses;
    this.#last = entry;
    return entry.group;
  }

  #lookUp(bindings: Bindings, hash: number, check: Check): Entry {
    const sources = this.#sources;
    const aliveAt = disposals;
    checkOutline(sources, bindings, check);
    const given = sources.map((source) => entryFor(source, bindings));
    const bound = sources.map((source, index) => resolveBinding(this.#device, source, given[index], check));
    const signature = new Signature(sources, given);
    let key = "";
    for (const item of bound) {
      key += item.group === "buffers"
        ? `${item.state.lifetime.id}@${item.offset}+${item.size} `
        : `${item.state?.lifetime.id} `;
    }
    const known = this.#byKey.get(key);
    const group = known ? this.#remove(known) : this.#write(bound, check);
    const entry = { group, key, signature, hash, aliveAt, used: 0 };
    this.#byKey.set(key, entry);
    this.#byHash.set(hash, entry);
    return entry;
  }

  #remove(entry: Entry): SetGroup {
    this.#byKey.delete(entry.key);
    if (this.#byHash.get(entry.hash) === entry) this.#byHash.delete(entry.hash);
    this.#last = undefined;
    return entry.group;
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
    if (this.#byKey.size < CACHE_SIZE) return undefined;
    let oldest: Entry | undefined;
    for (const entry of this.#byKey.values()) if (!oldest || entry.used < oldest.used) oldest = entry;
    return oldest!.group.held ? undefined : this.#remove(oldest!);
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

function isAlive(entry: Entry): boolean {
  if (entry.aliveAt !== disposals && entry.group.resources.some(({ disposed }) => disposed)) return false;
  entry.aliveAt = disposals;
  return true;
}

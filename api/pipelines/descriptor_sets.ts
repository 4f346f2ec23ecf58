import type { ShaderBinding } from "../../spirv/shader.ts";
import * as Vk from "../../structs/vulkan.ts";
import type { DeviceState } from "../context/device_state.ts";
import type { Check } from "../core/check.ts";
import { type Lifetime, Shared } from "../core/lifetime.ts";
import { Resource } from "../core/resource.ts";
import type { Owner } from "../driver/driver.ts";
import { RESTING_LAYOUT } from "../resources/image_state.ts";
import { type Bindings, type Bound, entryFor, resolveBinding } from "./bindings.ts";

const TYPES = {
  "storage-buffer": Vk.DESCRIPTOR_TYPE_STORAGE_BUFFER,
  "uniform-buffer": Vk.DESCRIPTOR_TYPE_UNIFORM_BUFFER,
  "sampled-image": Vk.DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER,
};
const SETS_PER_POOL = 64;
/** Past this many, the set that has gone longest unused is rewritten. */
const CACHE_SIZE = 1024;

/** A `VkDescriptorSet`. It is held by the submissions that use it, and is not rewritten while it is. */
export class DescriptorSet extends Shared {
  readonly handle: BigUint64Array<ArrayBuffer> = new BigUint64Array(1);
  /** The lifetimes of what it refers to, in the order of the bindings. */
  resources: readonly Lifetime[] = [];

  protected free(): void {}
}

/** A pipeline's descriptor sets, one for each combination of resources that it has been given. */
export class DescriptorSets {
  readonly layout: bigint;
  readonly #device: DeviceState;
  readonly #lifetime: Lifetime;
  readonly #slots: readonly ShaderBinding[];
  /** The least recently used first. A key names resources by ids that are never reused, so none goes stale. */
  readonly #cache = new Map<string, DescriptorSet>();
  #last: DescriptorSet | undefined;
  /** The entries that `#last` was found for, but `null` for a range, as that may have been changed since. */
  #lastEntries: unknown[] = [];
  #pool = 0n;
  #poolRoom = 0;

  constructor(device: DeviceState, slots: readonly (ShaderBinding & { stageFlags: number })[], owner: Owner) {
    this.#device = device;
    this.#lifetime = owner.lifetime;
    this.#slots = slots;
    const bindings = slots.map(({ binding, kind, stageFlags }) => ({
      binding,
      descriptorType: TYPES[kind],
      descriptorCount: 1,
      stageFlags,
    }));
    const info = Vk.DescriptorSetLayoutCreateInfo.create({
      bindingCount: slots.length,
      pBindings: Vk.DescriptorSetLayoutBinding.array(bindings),
    });
    this.layout = device.driver.create("DescriptorSetLayout", info, owner);
  }

  /** The set for these bindings, which are checked on the way. */
  select(bindings: Bindings, check: Check): DescriptorSet {
    const slots = this.#slots;
    const last = this.#last;
    if (last === undefined) return this.#lookUp(bindings, check);
    for (let index = 0; index < slots.length; index++) {
      const entry = entryFor(slots[index], bindings);
      if (entry !== this.#lastEntries[index] || entry === null || last.resources[index].disposed) {
        return this.#lookUp(bindings, check);
      }
    }
    return last;
  }

  #lookUp(bindings: Bindings, check: Check): DescriptorSet {
    const entries = this.#slots.map((slot) => entryFor(slot, bindings));
    const bound = this.#slots.map((slot, index) => resolveBinding(this.#device, slot, entries[index], check));
    let key = "";
    for (const item of bound) {
      key += "size" in item ? `${item.state.lifetime.id}@${item.offset}+${item.size} ` : `${item.state.lifetime.id} `;
    }
    let set = this.#cache.get(key);
    if (set) this.#cache.delete(key);
    else this.#write(set = this.#recycle() ?? this.#allocate(check.action), bound);
    this.#cache.set(key, set);
    this.#lastEntries = entries.map((entry) => entry instanceof Resource ? entry : null);
    return this.#last = set;
  }

  #recycle(): DescriptorSet | undefined {
    if (this.#cache.size < CACHE_SIZE) return undefined;
    const [[key, set]] = this.#cache;
    return !set.held && this.#cache.delete(key) ? set : undefined;
  }

  #allocate(action: string): DescriptorSet {
    const { driver } = this.#device;
    if (this.#poolRoom === 0) {
      const sizes = this.#slots.map(({ kind }) => ({ type: TYPES[kind], descriptorCount: SETS_PER_POOL }));
      const info = Vk.DescriptorPoolCreateInfo.create({
        maxSets: SETS_PER_POOL,
        poolSizeCount: sizes.length,
        pPoolSizes: Vk.DescriptorPoolSize.array(sizes),
      });
      this.#pool = driver.create("DescriptorPool", info, { lifetime: this.#lifetime, action });
      this.#poolRoom = SETS_PER_POOL;
    }
    const set = new DescriptorSet();
    const info = Vk.DescriptorSetAllocateInfo.create({
      descriptorPool: this.#pool,
      descriptorSetCount: 1,
      pSetLayouts: BigUint64Array.of(this.layout),
    });
    driver.check(
      driver.vk.vkAllocateDescriptorSets(driver.handle, info, set.handle),
      "vkAllocateDescriptorSets",
      action,
    );
    this.#poolRoom--;
    return set;
  }

  #write(set: DescriptorSet, bound: readonly Bound[]): void {
    const { vk, handle } = this.#device.driver;
    const writes = bound.map((item, index) => ({
      dstSet: set.handle[0],
      dstBinding: this.#slots[index].binding,
      descriptorCount: 1,
      descriptorType: TYPES[this.#slots[index].kind],
      ...describe(item),
    }));
    vk.vkUpdateDescriptorSets(handle, writes.length, Vk.WriteDescriptorSet.array(writes), 0, null);
    set.resources = bound.map(({ state }) => state.lifetime);
  }
}

function describe(item: Bound) {
  if ("size" in item) {
    const { state, offset, size } = item;
    return { pBufferInfo: Vk.DescriptorBufferInfo.create({ buffer: state.handle, offset, range: size }) };
  }
  const { sampler, view } = item.state;
  return { pImageInfo: Vk.DescriptorImageInfo.create({ sampler, imageView: view, imageLayout: RESTING_LAYOUT }) };
}

import { Struct } from "../../structs/struct.ts";
import * as Vk from "../../structs/vulkan.ts";
import type { CreatedQueue } from "../context/queue_state.ts";
import { Lifetime } from "../core/lifetime.ts";
import { namesSet } from "../core/names.ts";
import { Driver } from "../driver/driver.ts";
import { BASE_FEATURES, FEATURE_NAMES } from "../driver/features.ts";
import type { Gpu } from "../driver/gpu.ts";
import { PRIORITIES } from "../driver/info.ts";
import type { InstanceState } from "../driver/instance_state.ts";
import { PRESENT_FEATURES } from "../driver/present_features.ts";
import { Ladder, negotiate } from "../extensions/global_priority.ts";
import { chooseFeatures, enableFeatures } from "./features.ts";
import { check, type DeviceRequest, type QueueRequest } from "./request.ts";
import type { Selection } from "./select.ts";

/** [`vkCreateDevice`](https://registry.khronos.org/vulkan/specs/latest/man/html/vkCreateDevice.html) */
export function createDriver(
  instance: InstanceState,
  { gpu, families }: Selection,
  request: DeviceRequest,
): { driver: Driver; queues: CreatedQueue[] } {
  const { vk } = instance;
  const members = Map.groupBy(request.queues, (_, index) => families[index]);
  const ladders = Array.from(members, ([family, queues]) => {
    const priority = queues.find((queue) => queue.priority)?.priority;
    return new Ladder(family, priority, gpu);
  });
  const names = chooseFeatures(gpu, request.features);
  const features = Object.fromEntries(BASE_FEATURES.map((name) => [name, names.has(name)]));
  const { extensions, structs } = chooseExtensions(instance, gpu, request);
  const ours = [Vk.PhysicalDeviceFeatures2.create({ features }), ...structs];
  const chain = [...ours, ...copyChain("next", request.next, ours.map(({ type }) => type.sType))];
  // Read now, as enableFeatures may merge some of these structs into others.
  const inStructs = chain.flatMap((struct) => namesSet(struct.decode()));
  enableFeatures(gpu, names, { chain, extensions });
  const info = Vk.DeviceCreateInfo.create({
    next: chain,
    enabledExtensionCount: extensions.size,
    ppEnabledExtensionNames: [...extensions],
  });

  const out = new BigUint64Array(1);
  negotiate(ladders, request.priorityFallback, {
    create(asking) {
      const queueInfos = asking.map((ladder) => describeQueues(ladder, members.get(ladder.family)!));
      info.write("queueCreateInfoCount", queueInfos.length);
      info.write("pQueueCreateInfos", Vk.DeviceQueueCreateInfo.array(queueInfos));
      return vk.vkCreateDevice(gpu.handle, info, null, out);
    },
    discard: () => vk.vkDestroyDevice(Deno.UnsafePointer.create(out[0]), null),
  });
  const handle = Deno.UnsafePointer.create(out[0])!;
  const lifetime = new Lifetime("device", instance.lifetime);
  lifetime.defer(() => vk.vkDestroyDevice(handle, null));

  const queues = request.queues.map((queue, index) => {
    const family = families[index];
    vk.vkGetDeviceQueue(handle, family.index, members.get(family)!.indexOf(queue), out);
    const { outcome } = ladders.find((ladder) => ladder.family === family)!;
    return {
      handle: Deno.UnsafePointer.create(out[0])!,
      family,
      priority: outcome,
      localPriority: queue.localPriority,
    };
  });
  const enabled = {
    apiVersion: gpu.apiVersion,
    subgroupOperations: gpu.subgroupOperations,
    extensions,
    features: new Set([...names, ...gpu.portableFeatures, ...inStructs]),
    namedFeatures: new Map(FEATURE_NAMES.map((name) => [name, gpu.info.features.includes(name)])),
    hasUserExtension: request.extensions.length > 0,
  };
  const familyIndices = ladders.map(({ family }) => family.index);
  return { driver: new Driver({ instance, gpu, handle, lifetime, enabled, families: familyIndices }), queues };
}

function describeQueues({ family, current }: Ladder, queues: readonly QueueRequest[]) {
  const priority = Vk.DeviceQueueGlobalPriorityCreateInfo;
  // A priority of the user's own making would go unreported by `queue.priority`.
  const theirs = copyChain("a queue's next", queues.flatMap(({ next }) => next), [priority.sType]);
  if (new Set(theirs.map(({ type }) => type.sType)).size < theirs.length) {
    throw check.misuse(`the queues of family ${family.index} share one chain, which may hold each kind of struct once`);
  }
  return {
    next: current ? [priority.create({ globalPriority: PRIORITIES[current] }), ...theirs] : theirs,
    queueFamilyIndex: family.index,
    queueCount: queues.length,
    pQueuePriorities: Float32Array.from(queues, ({ localPriority }) => localPriority),
  };
}

/** The extensions to enable, and the structs that enable their features. */
function chooseExtensions(instance: InstanceState, { info, presentFeatures }: Gpu, request: DeviceRequest) {
  const extensions = new Set(request.extensions);
  const structs: Struct[] = [];
  const enable = (name: string, features?: Struct) => {
    if (!info.extensions.includes(name)) return;
    extensions.add(name);
    if (features) structs.push(features);
  };

  enable(Vk.KHR_PORTABILITY_SUBSET_EXTENSION_NAME);
  // The query feature stays off: with it on, a driver must refuse the unlisted priorities that it might have accepted.
  if (info.globalPriority === "khr") enable(Vk.KHR_GLOBAL_PRIORITY_EXTENSION_NAME);
  if (info.globalPriority === "ext") {
    enable(Vk.EXT_GLOBAL_PRIORITY_EXTENSION_NAME);
    enable(Vk.EXT_GLOBAL_PRIORITY_QUERY_EXTENSION_NAME);
  }
  if (info.queueFamilies.some((family) => family.perfHints)) {
    const features = Vk.PhysicalDeviceQueuePerfHintFeatures.create({ queuePerfHint: true });
    enable(Vk.QCOM_QUEUE_PERF_HINT_EXTENSION_NAME, features);
  }
  if (request.antiLag && info.antiLag) {
    enable(Vk.AMD_ANTI_LAG_EXTENSION_NAME, Vk.PhysicalDeviceAntiLagFeatures.create({ antiLag: true }));
  }
  if (request.surface) enable(Vk.KHR_SWAPCHAIN_EXTENSION_NAME);
  const theirs = request.next.flatMap((struct) => [struct, ...struct.next]).map(({ type }) => type.sType);
  for (const name of request.surface ? presentFeatures : []) {
    const [extension, type] = PRESENT_FEATURES[name];
    const first = name === "presentId" || name === "presentWait";
    if (!first && !instance.extensions.has(Vk.KHR_GET_SURFACE_CAPABILITIES_2_EXTENSION_NAME)) continue;
    enable(extension, theirs.includes(type.sType) ? undefined : type.create({ [name]: true }));
    if (name === "presentTiming") enable(Vk.KHR_CALIBRATED_TIMESTAMPS_EXTENSION_NAME);
  }
  return { extensions, structs };
}

/**
 * Copies of a user's structs, as linking the originals would break every other chain that they are on. It is the
 * originals that keep alive what the copies point to.
 */
function copyChain(field: string, structs: readonly Struct[], reserved: readonly (number | undefined)[]): Struct[] {
  return Array.from(new Set(structs.flatMap((struct) => [struct, ...struct.next])), (struct) => {
    const { type } = struct;
    if (!reserved.includes(type.sType)) return new Struct(type, struct.slice().buffer, 0);
    throw check.misuse(`${field} must not hold a ${type.name}, as the library makes one from the other options`);
  });
}

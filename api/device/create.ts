import type { Struct } from "../../structs/struct.ts";
import * as Vk from "../../structs/vulkan.ts";
import { Lifetime } from "../core/lifetime.ts";
import { namesSet } from "../core/names.ts";
import { VULKAN_1_3 } from "../core/version.ts";
import type { InstanceContext } from "../instance/context.ts";
import type { Gpu } from "../instance/gpu.ts";
import { PRIORITIES, type QueueFamily } from "../instance/info.ts";
import { Driver } from "./driver.ts";
import { Ladder, negotiate, type QueuePriority } from "./priority.ts";
import { check, type DeviceRequest, type QueueRequest } from "./request.ts";
import type { Selection } from "./selection.ts";

export interface CreatedQueue {
  readonly handle: Deno.PointerObject;
  readonly family: QueueFamily;
  readonly priority: QueuePriority;
  readonly localPriority: number;
}

const MAINTENANCE_4 = [
  Vk.PhysicalDeviceMaintenance4Features.sType,
  Vk.STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_3_FEATURES,
];

/** [`vkCreateDevice`](https://registry.khronos.org/vulkan/specs/latest/man/html/vkCreateDevice.html) */
export function createDriver(
  instance: InstanceContext,
  { gpu, families }: Selection,
  request: DeviceRequest,
): { driver: Driver; queues: CreatedQueue[] } {
  const { vk } = instance;
  const members = Map.groupBy(request.queues, (_, index) => families[index]);
  const ladders = Array.from(members, ([family, queues]) => {
    const priority = queues.find((queue) => queue.priority)?.priority;
    return new Ladder(family, priority, gpu.info.globalPriority !== undefined);
  });
  const features = { robustBufferAccess: gpu.info.features.includes("robustBufferAccess"), ...request.features };
  const { extensions, structs } = chooseExtensions(gpu, request);
  const info = Vk.DeviceCreateInfo.create({
    next: joinChains("next", [Vk.PhysicalDeviceFeatures2.create({ features }), ...structs], request.next),
    queueCreateInfoCount: ladders.length,
    enabledExtensionCount: extensions.size,
    ppEnabledExtensionNames: [...extensions],
  });

  const out = new BigUint64Array(1);
  negotiate(ladders, request.priorityFallback, () => {
    const queueInfos = ladders.map((ladder) => describeQueues(ladder, members.get(ladder.family)!));
    info.write("pQueueCreateInfos", Vk.DeviceQueueCreateInfo.array(queueInfos));
    return vk.vkCreateDevice(gpu.handle, info, null, out);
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
    features: new Set([features, ...info.next.map((struct) => struct.decode())].flatMap(namesSet)),
  };
  const familyIndices = ladders.map(({ family }) => family.index);
  return { driver: new Driver({ instance, gpu, handle, lifetime, enabled, families: familyIndices }), queues };
}

function describeQueues({ family, current }: Ladder, queues: readonly QueueRequest[]) {
  const priority = current && Vk.DeviceQueueGlobalPriorityCreateInfo.create({ globalPriority: PRIORITIES[current] });
  return {
    next: joinChains("a queue's next", priority ? [priority] : [], [...new Set(queues.flatMap(({ next }) => next))]),
    queueFamilyIndex: family.index,
    queueCount: queues.length,
    pQueuePriorities: Float32Array.from(queues, ({ localPriority }) => localPriority),
  };
}

/** The extensions to enable, and the structs that enable their features. */
function chooseExtensions({ info, apiVersion }: Gpu, request: DeviceRequest) {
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
  if (request.surface && info.presentWait) {
    enable(Vk.KHR_PRESENT_ID_EXTENSION_NAME, Vk.PhysicalDevicePresentIdFeatures.create({ presentId: true }));
    enable(Vk.KHR_PRESENT_WAIT_EXTENSION_NAME, Vk.PhysicalDevicePresentWaitFeatures.create({ presentWait: true }));
  }
  // Compilers that target Vulkan 1.3 rely on this feature, which it always has. The user's structs may set it instead.
  if (apiVersion >= VULKAN_1_3 && !flatten(request.next).some(({ type }) => MAINTENANCE_4.includes(type.sType))) {
    structs.push(Vk.PhysicalDeviceMaintenance4Features.create({ maintenance4: true }));
  }
  return { extensions, structs };
}

/** A chain may hold a kind of struct only once. The user's come last, so that theirs is the same in every chain. */
function joinChains(field: string, ours: readonly Struct[], theirs: readonly Struct[]): Struct[] {
  for (const { type } of flatten(theirs)) {
    if (!ours.some((struct) => struct.type.sType === type.sType)) continue;
    throw check.misuse(`${field} must not hold a ${type.name}, as the library makes one from the other options`);
  }
  return [...ours, ...theirs];
}

function flatten(structs: readonly Struct[]): Struct[] {
  return structs.flatMap((struct) => [struct, ...struct.next]);
}

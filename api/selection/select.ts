import {
  AMD_ANTI_LAG_EXTENSION_NAME,
  KHR_SWAPCHAIN_EXTENSION_NAME,
  PhysicalDeviceAntiLagFeatures,
} from "../../structs/vulkan.ts";
import { Check } from "../core/check.ts";
import { namesSet } from "../core/names.ts";
import { show } from "../core/show.ts";
import { VULKAN_1_1 } from "../core/version.ts";
import type { Gpu } from "../driver/gpu.ts";
import type { PhysicalDeviceInfo, QueueFamily } from "../driver/info.ts";
import type { InstanceState } from "../driver/instance_state.ts";
import { createSurface, presentingFamilies, type Surface } from "../present/surface.ts";
import { placeQueues } from "./placement.ts";
import { check, type DeviceRequest, readGpuChoice } from "./request.ts";

/** A GPU that meets a request, and the family of each queue. */
export interface Selection {
  readonly gpu: Gpu;
  readonly families: readonly QueueFamily[];
}

const PREFERENCE = ["discrete", "integrated", "virtual", "other", "cpu"];

/** Takes the best GPU that meets the request, or throws with the reason that each one was rejected. */
export function select(instance: InstanceState, gpus: readonly Gpu[], request: DeviceRequest): Selection {
  requireAny(gpus, check.action);
  const ranked = gpus.toSorted((a, b) => PREFERENCE.indexOf(a.info.type) - PREFERENCE.indexOf(b.info.type));
  const surface = request.surface === undefined ? undefined : createSurface(instance, request.surface, check);
  try {
    const rejections = [];
    for (const gpu of ranked) {
      const verdict = judge(instance, gpu, request, surface);
      if (typeof verdict !== "string") return { gpu, families: verdict };
      rejections.push(`\n  ${gpu.info.index}: ${gpu.info.name}: ${verdict}`);
    }
    throw check.unsupported(`no GPU is suitable.${rejections.join("")}`);
  } finally {
    surface?.lifetime.dispose();
  }
}

/** The GPUs that `wanted` names, or all of them. Throws with a list of those that there are if it names none. */
export function findGpus<T extends PhysicalDeviceInfo>(gpus: readonly T[], wanted: unknown): T[] {
  const check = new Check("find GPU");
  const which = readGpuChoice(wanted, check);
  requireAny(gpus, check.action);
  const found = gpus.filter((gpu) => matches(gpu, which));
  if (found.length > 0) return found;
  const list = gpus.map(({ index, name }) => `\n  ${index}: ${name}`).join("");
  throw new Deno.errors.NotFound(`Cannot ${check.action}: none matches ${show(which)}. There are:${list}`);
}

function requireAny(gpus: readonly unknown[], action: string): void {
  if (gpus.length > 0) return;
  throw new Deno.errors.NotFound(`Cannot ${action}: Vulkan lists no GPU. Check that its driver is installed`);
}

function matches({ index, name }: PhysicalDeviceInfo, wanted: number | string | undefined): boolean {
  return typeof wanted === "string" ? name.toLowerCase().includes(wanted.toLowerCase()) : (wanted ?? index) === index;
}

function judge(instance: InstanceState, gpu: Gpu, request: DeviceRequest, surface?: Surface): QueueFamily[] | string {
  const { info } = gpu;
  if (!matches(info, request.physicalDevice)) return `it is not the one asked for, ${show(request.physicalDevice)}`;
  if (gpu.apiVersion < VULKAN_1_1) return `it has Vulkan ${info.apiVersion}, and 1.1 is needed`;

  const extensions = [...request.extensions, ...(surface ? [KHR_SWAPCHAIN_EXTENSION_NAME] : [])];
  const missing = [
    ...extensions.filter((name) => !info.extensions.includes(name)),
    ...namesSet(request.features).filter((name) => !info.features.includes(name)),
  ];
  if (missing.length > 0) return `it lacks ${missing.join(", ")}`;
  const chained = request.next.flatMap((struct) => [struct, ...struct.next]);
  const forcesAntiLag = chained.some(({ type }) => type.sType === PhysicalDeviceAntiLagFeatures.sType);
  if (forcesAntiLag && !info.antiLag && request.extensions.includes(AMD_ANTI_LAG_EXTENSION_NAME)) {
    return `it cannot enable the anti-lag that next asks for. ${info.unavailable.antiLag}`;
  }
  const special = request.queues.find(({ priority = "medium" }) => priority !== "medium");
  if (special && !request.priorityFallback && !info.globalPriority) {
    return `it has no global priority, so "${special.priority}" cannot be had`;
  }
  const presenting = surface && presentingFamilies(instance, gpu, surface, check.action);
  return placeQueues(request.queues, info.queueFamilies, presenting);
}

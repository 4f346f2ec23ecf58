import { KHR_SWAPCHAIN_EXTENSION_NAME } from "../../structs/vulkan.ts";
import { namesSet } from "../core/names.ts";
import { show } from "../core/show.ts";
import { VULKAN_1_1 } from "../core/version.ts";
import type { Gpu } from "../driver/gpu.ts";
import type { QueueFamily } from "../driver/info.ts";
import type { InstanceState } from "../driver/instance_state.ts";
import { createSurface, presentingFamilies, type Surface } from "../present/surface.ts";
import { placeQueues } from "./placement.ts";
import { check, type DeviceRequest } from "./request.ts";

/** A GPU that meets a request, and the family of each queue. */
export interface Selection {
  readonly gpu: Gpu;
  readonly families: readonly QueueFamily[];
}

const PREFERENCE = ["discrete", "integrated", "virtual", "other", "cpu"];

/** Takes the best GPU that meets the request, or throws with the reason that each one was rejected. */
export function select(instance: InstanceState, gpus: readonly Gpu[], request: DeviceRequest): Selection {
  if (gpus.length === 0) {
    throw new Deno.errors.NotFound("Cannot create device: Vulkan lists no GPU. Check that its driver is installed");
  }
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

function judge(instance: InstanceState, gpu: Gpu, request: DeviceRequest, surface?: Surface): QueueFamily[] | string {
  const { info } = gpu;
  const wanted = request.physicalDevice;
  const chosen = typeof wanted === "string"
    ? info.name.toLowerCase().includes(wanted.toLowerCase())
    : (wanted ?? info.index) === info.index;
  if (!chosen) return `it is not the one asked for, ${show(wanted)}`;
  if (gpu.apiVersion < VULKAN_1_1) return `it has Vulkan ${info.apiVersion}, and 1.1 is needed`;

  const extensions = [...request.extensions, ...(surface ? [KHR_SWAPCHAIN_EXTENSION_NAME] : [])];
  const missing = [
    ...extensions.filter((name) => !info.extensions.includes(name)),
    ...namesSet(request.features).filter((name) => !info.features.includes(name)),
  ];
  if (missing.length > 0) return `it lacks ${missing.join(", ")}`;
  const special = request.queues.find(({ priority = "medium" }) => priority !== "medium");
  if (special && !request.priorityFallback && !info.globalPriority) {
    return `it has no global priority, so "${special.priority}" cannot be had`;
  }
  const presenting = surface && presentingFamilies(instance, gpu, surface, check.action);
  return placeQueues(request.queues, info.queueFamilies, presenting);
}

import type { DeviceState } from "../context/device_state.ts";
import type { Check } from "../core/check.ts";
import { internal } from "../core/resource.ts";
import { Image } from "../resources/image.ts";
import type { Target } from "../resources/target.ts";
import { Swapchain } from "./swapchain.ts";

/** Something to draw into. */
export type RenderTarget = Image | Swapchain;

/** The inner sides of a target, or of an array of them, that `device` may use. */
export function targetStates(device: DeviceState, value: unknown, check: Check): Target[] {
  const several = Array.isArray(value) && value.length > 0;
  return Array.from(several ? value : [value], (target, index) => {
    const field = several ? `target[${index}]` : "target";
    if (target instanceof Image || target instanceof Swapchain) {
      return device.own<Target>(target[internal], field, check);
    }
    throw check.shape(field, target, `an image or a swapchain${several ? "" : ", or an array of them"}`);
  });
}

import type { DeviceState } from "../context/device_state.ts";
import type { Check } from "../core/check.ts";
import { internal } from "../core/resource.ts";
import { Image } from "../resources/image.ts";
import type { Target } from "../resources/target.ts";
import { Swapchain } from "./swapchain.ts";

/** Something to draw into. */
export type RenderTarget = Image | Swapchain;

/** The inner side of a target that `device` may use. */
export function targetState(device: DeviceState, value: unknown, check: Check): Target {
  if (value instanceof Image || value instanceof Swapchain) {
    return device.own<Target>(value[internal], "target", check);
  }
  throw check.shape("target", value, "an image or a swapchain");
}

import type { PerfHint } from "../../pacing/perf_hint.ts";
import type { DeviceState } from "../context/device_state.ts";
import { Check } from "../core/check.ts";
import { internal } from "../core/resource.ts";
import type { QueueFamily } from "../driver/info.ts";
import { checkPerfHint } from "../extensions/perf_hints.ts";
import { Swapchain } from "../present/swapchain.ts";
import type { SwapchainState } from "../present/swapchain_state.ts";

/**
 * What holds a frame back before it reads input.
 *
 * - `"software"` predicts from GPU timestamps, so that each frame reaches the GPU just as that frees up.
 * - `"driver"` leaves it to `VK_AMD_anti_lag`. It throws unless `device.antiLag` exists.
 * - `"auto"` is `"driver"` where that can work, which takes `device.antiLag` and a swapchain, and else `"software"`.
 *   It turns to `"software"` for good if it finds that the driver's pacing costs frames.
 * - `"off"` applies only `maxFps` and `framesInFlight`.
 */
export type PacerMode = "auto" | "software" | "driver" | "off";

/** Options for {@linkcode Queue.createPacer}. */
export interface PacerOptions {
  /** By default `"auto"`. */
  readonly mode?: PacerMode;
  /** The frame cap, which may be fractional. 0, the default, is no cap. */
  readonly maxFps?: number;
  /** How many frames may be unfinished at once, from 1 to 16. By default 3; 1 waits for each frame. */
  readonly framesInFlight?: number;
  /** From 0, which keeps the GPU busy, to 1, which gives up frames for the lowest latency. By default 0.5. */
  readonly latencyBias?: number;
  /** What each frame draws into and presents. */
  readonly swapchain?: Swapchain;
  /**
   * Says that the swapchain's display has a variable refresh rate, which no driver reliably tells. The pacer then learns
   * the top rate, caps just under it and aims at no refresh.
   */
  readonly variableRefresh?: boolean;
  /**
   * A hint to hold while the loop runs. `"auto"`, under a cap, holds the lowest that keeps GPU time inside the frame. It
   * does nothing on a queue that has no hints.
   */
  readonly perfHint?: PerfHint | "auto";
  /** How many frames `stats()` and `frames()` look back on. By default 1,000. */
  readonly history?: number;
}

/** {@linkcode PacerOptions}, checked and with defaults filled in. */
export interface PacerSettings {
  readonly mode: PacerMode;
  readonly maxFps: number;
  readonly framesInFlight: number;
  readonly latencyBias: number;
  readonly swapchain: SwapchainState | undefined;
  readonly variableRefresh: boolean;
  readonly perfHint: PerfHint | "auto" | undefined;
  readonly history: number;
}

const MODES = { auto: "auto", software: "software", driver: "driver", off: "off" } as const;
const KEYS = ["mode", "maxFps", "framesInFlight", "latencyBias", "swapchain", "variableRefresh", "perfHint", "history"];

export function checkMode(mode: unknown, device: DeviceState, check: Check): PacerMode {
  if (mode === "driver" && !device.markers) {
    const cause = device.driver.gpu.info.unavailable.antiLag ?? "Open the device with antiLag: true";
    throw check.unsupported(
      `the mode is "driver", but anti-lag is not enabled. ${cause}. The mode "auto" works everywhere`,
    );
  }
  return check.choice("mode", mode, MODES);
}

export function checkMaxFps(maxFps: unknown, check: Check): number {
  return check.number("maxFps", maxFps, 0, 1_000_000);
}

export function checkLatencyBias(latencyBias: unknown, check: Check): number {
  return check.number("latencyBias", latencyBias, 0, 1);
}

export function readSettings(device: DeviceState, family: QueueFamily, options: PacerOptions): PacerSettings {
  const check = new Check("create pacer");
  device.driver.checkUsable(check.action);
  check.keys("options", options, KEYS);
  const { mode = "auto", maxFps = 0, framesInFlight = 3, latencyBias = 0.5, swapchain, perfHint, history = 1000 } =
    options;
  if (perfHint !== undefined && perfHint !== "auto") checkPerfHint(perfHint, check);
  if (swapchain !== undefined && !(swapchain instanceof Swapchain)) {
    throw check.shape("swapchain", swapchain, "a swapchain");
  }
  const target = swapchain && device.own(swapchain[internal], "swapchain", check);
  if (target && !target.spec.families.includes(family.index)) {
    throw check.unsupported("this queue cannot draw and present to the swapchain. The device's first queue can");
  }
  const variableRefresh = check.flag("variableRefresh", options.variableRefresh);
  if (variableRefresh && !target) throw check.misuse("variableRefresh describes a display, so it needs a swapchain");
  return {
    mode: checkMode(mode, device, check),
    maxFps: checkMaxFps(maxFps, check),
    framesInFlight: check.integer("framesInFlight", framesInFlight, 1, 16),
    latencyBias: checkLatencyBias(latencyBias, check),
    swapchain: target,
    variableRefresh,
    perfHint: typeof perfHint === "object" ? { scale: perfHint.scale } : perfHint,
    history: check.integer("history", history, 1, 10_000_000),
  };
}

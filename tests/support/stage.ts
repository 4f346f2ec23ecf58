/**
 * A paced loop, in a bare window or offscreen. Importing this starts one display for the whole test file.
 *
 * @module
 */

import { startDisplay, until } from "./display.ts";

export const display = await startDisplay();
addEventListener("unload", () => display[Symbol.dispose]());

export const RED = [1, 0, 0, 1];
export const GREEN = [0, 1, 0, 1];

export const sleep = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

/** Resolves once a pixel of the screen has a colour whose channels are each 0 or 1. */
export function shows(color, x = 1, y = 1) {
  const expected = String(color.slice(0, 3).map((channel) => channel * 255));
  return until(() => String(display.screenshot()(x, y)) === expected);
}

/**
 * Opens a device with a pacer. `swapchain` holds the swapchain's options, or is `false` for an image instead, and the
 * rest are the pacer's.
 */
export function stage(open, { swapchain: wanted = {}, surface = wanted && display.createWindow(), ...options } = {}) {
  const device = open({ antiLag: true, surface: surface || undefined });
  return { device, surface, ...loopOn(device, wanted && device.createSwapchain(wanted), options) };
}

/** A pacer on `device` that draws into `swapchain`, or with none into an image. */
export function loopOn(device, swapchain, options) {
  const target = swapchain || device.createImage({ width: 4, height: 4 });
  const pacer = device.queue.createPacer({ swapchain: swapchain || undefined, ...options });
  const paint = (frame, clear = RED) => frame.submit((commands) => commands.render(target, () => {}, { clear }));
  /** Runs so many frames, and resolves to whether each was visible. */
  async function run(count, body = paint) {
    const visible = [];
    while (visible.length < count) {
      using frame = await pacer.begin();
      visible.push(frame.visible);
      await body(frame);
    }
    return visible;
  }
  return { swapchain, pacer, paint, run };
}

/**
 * What a pacer told the driver, in words.
 *
 * @module
 */

import { assertEquals } from "@std/assert";
import { layerLog } from "../support/layer.ts";

const WORDS = { vkAcquireNextImageKHR: "acquire", vkQueueSubmit: "submit", vkQueuePresentKHR: "present" };
const [ON, OFF] = [1, 2];

export const markerLog = () => layerLog("vkAntiLagUpdateAMD");

function word({ command, mode, stage, frameIndex }) {
  if (command !== "vkAntiLagUpdateAMD") return WORDS[command];
  if (mode === OFF) return "OFF";
  assertEquals(mode, ON);
  return `${["INPUT", "PRESENT"][stage]}${frameIndex}`;
}

/** Such as `"acquire INPUT0 submit PRESENT0 present OFF"`. */
export const story = (log = layerLog()) => log.map(word).filter(Boolean).join(" ");

/** The markers alone. */
export const markers = () => story(markerLog());

/** The markers of the frames from `first` to `last`. */
export const pairs = (first, last) =>
  Array.from({ length: last - first + 1 }, (_, index) => `INPUT${first + index} PRESENT${first + index}`).join(" ");

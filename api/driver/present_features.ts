import type { Struct, StructType } from "../../structs/struct.ts";
import * as Vk from "../../structs/vulkan.ts";

/** The features that tell when a frame was shown, each with its extension and its struct. */
export const PRESENT_FEATURES: Readonly<Record<string, readonly [extension: string, type: StructType]>> = {
  presentId: [Vk.KHR_PRESENT_ID_EXTENSION_NAME, Vk.PhysicalDevicePresentIdFeatures],
  presentWait: [Vk.KHR_PRESENT_WAIT_EXTENSION_NAME, Vk.PhysicalDevicePresentWaitFeatures],
  presentId2: [Vk.KHR_PRESENT_ID_2_EXTENSION_NAME, Vk.PhysicalDevicePresentId2Features],
  presentWait2: [Vk.KHR_PRESENT_WAIT_2_EXTENSION_NAME, Vk.PhysicalDevicePresentWait2Features],
  presentTiming: [Vk.EXT_PRESENT_TIMING_EXTENSION_NAME, Vk.PhysicalDevicePresentTimingFeatures],
};

/** The structs to chain on a query of features, and what reads from them those that can be used. */
export function queryPresentFeatures(offers: (extension: string) => boolean): { structs: Struct[]; read(): string[] } {
  const asked = Object.entries(PRESENT_FEATURES).filter(([, [extension]]) => offers(extension));
  const structs = asked.map(([, [, type]]) => type.create());
  const read = () => {
    const offered = asked.map(([name]) => name).filter((name, index) => structs[index].read(name));
    const together = (...names: string[]) => names.every((name) => offered.includes(name)) ? names : [];
    return [
      ...new Set([
        ...together("presentId", "presentWait"),
        ...together("presentId2", "presentWait2"),
        ...offers(Vk.KHR_CALIBRATED_TIMESTAMPS_EXTENSION_NAME) ? together("presentId2", "presentTiming") : [],
      ]),
    ];
  };
  return { structs, read };
}

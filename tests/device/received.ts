import { layerLog } from "../support/layer.ts";

/** Vulkan's numbers, written apart from the library's own. */
export const LEVELS = { low: 128, medium: 256, high: 512, realtime: 1024 };
export const NOT_PERMITTED = "VK_ERROR_NOT_PERMITTED";
export const FAILED = "VK_ERROR_INITIALIZATION_FAILED";

/** The families of a desktop GPU. */
export const DESKTOP = [{ count: 2 }, { flags: ["compute", "transfer"], count: 2 }, { flags: ["transfer"] }];

/** The last `vkCreateDevice` that the driver received. */
export const lastRequest = () => layerLog("vkCreateDevice").at(-1);

/** These fields of each call of a command. */
export const received = (command, ...fields) => layerLog(command).map((call) => fields.map((field) => call[field]));

/** The `VkResult` codes that the library acts on or may meet, by their C names without `VK_`. */
export const Result = {
  SUCCESS: 0,
  NOT_READY: 1,
  TIMEOUT: 2,
  INCOMPLETE: 5,
  SUBOPTIMAL_KHR: 1000001003,
  ERROR_OUT_OF_HOST_MEMORY: -1,
  ERROR_OUT_OF_DEVICE_MEMORY: -2,
  ERROR_INITIALIZATION_FAILED: -3,
  ERROR_DEVICE_LOST: -4,
  ERROR_MEMORY_MAP_FAILED: -5,
  ERROR_LAYER_NOT_PRESENT: -6,
  ERROR_EXTENSION_NOT_PRESENT: -7,
  ERROR_FEATURE_NOT_PRESENT: -8,
  ERROR_INCOMPATIBLE_DRIVER: -9,
  ERROR_TOO_MANY_OBJECTS: -10,
  ERROR_FORMAT_NOT_SUPPORTED: -11,
  ERROR_FRAGMENTED_POOL: -12,
  ERROR_UNKNOWN: -13,
  ERROR_SURFACE_LOST_KHR: -1000000000,
  ERROR_NATIVE_WINDOW_IN_USE_KHR: -1000000001,
  ERROR_OUT_OF_DATE_KHR: -1000001004,
  ERROR_VALIDATION_FAILED_EXT: -1000011001,
  ERROR_INVALID_SHADER_NV: -1000012000,
  ERROR_OUT_OF_POOL_MEMORY: -1000069000,
  ERROR_NOT_PERMITTED: -1000174001,
} as const;

/** What was being done when a command failed. */
export interface CallSite {
  /** The C name of the command, such as `"vkCreateDevice"`. */
  readonly command: string;
  /** Completes "Cannot …" in the message, such as `"create device"`. */
  readonly action: string;
  /** The way out, added to the message. */
  readonly advice?: string;
}

/** A Vulkan command returned a failure. */
export class VulkanError extends Error {
  /** The name of the class. */
  override name: string = "VulkanError";
  /** The C name of the command, such as `"vkCreateDevice"`. */
  readonly command: string;
  /** The C name of the result, such as `"VK_ERROR_NOT_PERMITTED"`, or `"VkResult(-42)"` for an unknown one. */
  readonly result: string;
  /** The result as a number. */
  readonly code: number;

  /** Describes the `VkResult` that a call returned. */
  constructor(code: number, { command, action, advice }: CallSite) {
    const known = Object.entries(Result).find(([, value]) => value === code);
    const result = known ? `VK_${known[0]}` : `VkResult(${code})`;
    super(`Cannot ${action}: ${command} returned ${result}${advice ? `. ${advice}` : ""}`);
    this.command = command;
    this.result = result;
    this.code = code;
  }
}

/** The device is lost. It can still be disposed, and a new one can be opened. */
export class DeviceLostError extends VulkanError {
  /** The name of the class. */
  override name: string = "DeviceLostError";

  /** Describes the call that found the device lost. */
  constructor(site: CallSite) {
    super(Result.ERROR_DEVICE_LOST, { advice: "Dispose the device and open a new one", ...site });
  }
}

/**
 * Throws a {@linkcode VulkanError}, or a {@linkcode DeviceLostError}, unless `code` is `VK_SUCCESS`. Handle the other
 * success codes that a command may return, such as `VK_TIMEOUT`, first.
 */
export function checkResult(code: number, site: CallSite): void {
  if (code === Result.SUCCESS) return;
  throw code === Result.ERROR_DEVICE_LOST ? new DeviceLostError(site) : new VulkanError(code, site);
}

import * as Vk from "../../structs/vulkan.ts";
import type { DeviceState, Member } from "../context/device_state.ts";
import { Check } from "../core/check.ts";
import { Lifetime } from "../core/lifetime.ts";
import { internal, Resource } from "../core/resource.ts";

/** How a shader's reference value is compared with the depth in an image, named as in WebGPU. */
export type CompareFunction =
  | "never"
  | "less"
  | "equal"
  | "less-equal"
  | "greater"
  | "not-equal"
  | "greater-equal"
  | "always";

/** Options for {@linkcode Device.createSampler}. */
export interface SamplerOptions {
  /** How shaders sample between pixels, and between mip levels. By default `"linear"`. */
  readonly filter?: "linear" | "nearest";
  /** How shaders sample past the edges. By default `"clamp"`. */
  readonly wrap?: "clamp" | "repeat" | "mirror";
  /**
   * Makes it a comparison sampler, as a shadow map needs: it gives 1 where this holds of the reference and the depth.
   */
  readonly compare?: CompareFunction;
  /** From 1, the default, to 16. More keeps a surface sharp when it is seen at a slant. It needs the linear filter. */
  readonly anisotropy?: number;
}

export type SamplerSettings = Required<Omit<SamplerOptions, "compare">> & Pick<SamplerOptions, "compare">;

export interface SamplerState extends Member {
  readonly settings: SamplerSettings;
  readonly handle: bigint;
}

const FILTERS = {
  linear: { magFilter: Vk.FILTER_LINEAR, minFilter: Vk.FILTER_LINEAR, mipmapMode: Vk.SAMPLER_MIPMAP_MODE_LINEAR },
  nearest: { magFilter: Vk.FILTER_NEAREST, minFilter: Vk.FILTER_NEAREST, mipmapMode: Vk.SAMPLER_MIPMAP_MODE_NEAREST },
};
const WRAPS = {
  clamp: Vk.SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE,
  repeat: Vk.SAMPLER_ADDRESS_MODE_REPEAT,
  mirror: Vk.SAMPLER_ADDRESS_MODE_MIRRORED_REPEAT,
};
const COMPARISONS: Record<CompareFunction, number> = {
  "never": Vk.COMPARE_OP_NEVER,
  "less": Vk.COMPARE_OP_LESS,
  "equal": Vk.COMPARE_OP_EQUAL,
  "less-equal": Vk.COMPARE_OP_LESS_OR_EQUAL,
  "greater": Vk.COMPARE_OP_GREATER,
  "not-equal": Vk.COMPARE_OP_NOT_EQUAL,
  "greater-equal": Vk.COMPARE_OP_GREATER_OR_EQUAL,
  "always": Vk.COMPARE_OP_ALWAYS,
};

const creating = new Check("create sampler");

/**
 * How shaders read between the pixels of an image and past its edges. Give it in the `samplers` of a draw or a
 * dispatch.
 *
 * [`VkSampler`](https://registry.khronos.org/vulkan/specs/latest/man/html/VkSampler.html)
 */
export class Sampler extends Resource {
  /** The anisotropy that it got, which is less than was asked for if the GPU has no more. */
  readonly anisotropy: number;
  readonly #state: SamplerState;

  /** @ignore */
  constructor(device: DeviceState, options: SamplerOptions) {
    device.driver.checkUsable(creating.action);
    creating.keys("options", options, ["filter", "wrap", "compare", "anisotropy"]);
    const settings = checkSampling(device, options, creating);
    const handle = sharedSampler(device, settings, creating);
    const lifetime = new Lifetime("sampler", device.driver.lifetime);
    super(lifetime);
    this.anisotropy = settings.anisotropy;
    this.#state = { device, lifetime, settings, handle };
  }

  /** @ignore */
  get [internal](): SamplerState {
    return this.#state;
  }

  /** The `VkSampler`, which samplers with the same options share. */
  get handle(): bigint {
    this.#state.lifetime.check("get the handle");
    return this.#state.handle;
  }
}

export function checkSampling({ driver }: DeviceState, options: SamplerOptions, check: Check): SamplerSettings {
  const { filter = "linear", wrap = "clamp", compare, anisotropy = 1 } = options;
  check.choice("filter", filter, FILTERS);
  check.choice("wrap", wrap, WRAPS);
  if (compare !== undefined) check.choice("compare", compare, COMPARISONS);
  if (check.integer("anisotropy", anisotropy, 1, 16) > 1 && filter !== "linear") {
    throw check.shape("filter", filter, '"linear" for an anisotropy above 1');
  }
  const most = driver.enabled.features.has("samplerAnisotropy") ? driver.limits.maxSamplerAnisotropy : 1;
  return { filter, wrap, compare, anisotropy: Math.min(anisotropy, most) };
}

/** The device's one `VkSampler` with these settings, of which there are fewer than 500. */
export function sharedSampler({ driver, samplers }: DeviceState, settings: SamplerSettings, check: Check): bigint {
  const { filter, wrap, compare, anisotropy } = settings;
  const key = `${filter} ${wrap} ${compare} ${anisotropy}`;
  if (samplers.has(key)) return samplers.get(key)!;
  const { extensions, features } = driver.enabled;
  if (
    compare && extensions.has(Vk.KHR_PORTABILITY_SUBSET_EXTENSION_NAME) && !features.has("mutableComparisonSamplers")
  ) {
    throw check.unsupported("this GPU has no comparison samplers, as it lacks the feature mutableComparisonSamplers");
  }
  const info = Vk.SamplerCreateInfo.create({
    ...FILTERS[filter],
    addressModeU: WRAPS[wrap],
    addressModeV: WRAPS[wrap],
    addressModeW: WRAPS[wrap],
    anisotropyEnable: anisotropy > 1,
    maxAnisotropy: anisotropy,
    compareEnable: compare !== undefined,
    compareOp: COMPARISONS[compare ?? "never"],
    maxLod: Vk.LOD_CLAMP_NONE,
  });
  const handle = driver.create("Sampler", info, { lifetime: driver.lifetime, action: check.action });
  samplers.set(key, handle);
  return handle;
}

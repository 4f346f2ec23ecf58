import * as Vk from "../../structs/vulkan.ts";
import type { DeviceState } from "../context/device_state.ts";
import { DIMENSIONS, type ImageDimension, type ImageShape } from "../context/raw_image.ts";
import type { Bytes, Check } from "../core/check.ts";
import type { Size } from "../core/size.ts";
import { IMAGE_FORMATS, type ImageFormat } from "../driver/formats.ts";
import { checkSamples } from "./canvas.ts";
import { checkSampling, type SamplerSettings } from "./sampler.ts";
import type { TargetKind } from "./target.ts";

/** Options for {@linkcode Device.createImage}. */
export interface ImageOptions extends Size {
  /** By default `"rgba8unorm"`. */
  readonly format?: ImageFormat;
  /** By default `"2d"`, or `"2d-array"` if it has several `layers`. */
  readonly dimension?: ImageDimension;
  /** The layers of an array, the slices of a 3D image, or 6 faces for each cube. By default 1, or 6 for cubes. */
  readonly layers?: number;
  /** The pixels of each layer in turn, row by row from the top, with no padding. By default it is all zero. */
  readonly data?: Bytes;
  /** Gives it a full chain of smaller mip levels, which are remade whenever the largest changes. */
  readonly mipmaps?: boolean;
  /** Lets shaders read and write it as a storage image. */
  readonly storage?: boolean;
  /** Samples in each pixel, for smooth edges when it is drawn into. By default 1. Every GPU has 4 for most formats. */
  readonly samples?: number;
  /** Gives it a depth buffer, for drawing into. To sample depth, make an image with a depth format instead. */
  readonly depth?: boolean;
  /**
   * How shaders sample between pixels where no sampler is given. By default `"linear"`, or `"nearest"` for a format
   * that the GPU cannot filter.
   */
  readonly filter?: "linear" | "nearest";
  /** How shaders sample past the edges where no sampler is given. By default `"clamp"`. */
  readonly wrap?: "clamp" | "repeat" | "mirror";
}

/** An image that the device can make. */
export interface ImageSpec extends TargetKind {
  /** With one sample. */
  readonly shape: ImageShape;
  readonly sampling: SamplerSettings;
}

export const RESTING_LAYOUT: number = Vk.IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL;
const USAGE = Vk.IMAGE_USAGE_TRANSFER_SRC_BIT | Vk.IMAGE_USAGE_TRANSFER_DST_BIT | Vk.IMAGE_USAGE_SAMPLED_BIT;
const KEYS = [
  "width",
  "height",
  "format",
  "dimension",
  "layers",
  "data",
  "mipmaps",
  "storage",
  "samples",
  "depth",
  "filter",
  "wrap",
];

/** Checks the options of an image against each other, and against what the GPU can do with its format. */
export function specifyImage(device: DeviceState, options: ImageOptions, check: Check): ImageSpec {
  const { formats } = device;
  const { format = "rgba8unorm", samples = 1, layers, filter, wrap } = check.keys("options", options, KEYS);
  const { dimension = (layers ?? 1) === 1 ? "2d" : "2d-array" } = options;
  const { code, type } = check.choice("format", format, IMAGE_FORMATS);
  check.choice("dimension", dimension, DIMENSIONS);
  const [mipmaps, storage, depth] = (["mipmaps", "storage", "depth"] as const).map((key) =>
    check.flag(key, options[key])
  );
  const isDepth = type === "depth";
  const filters = filter !== undefined || formats.can("linearly filter", format, check.action);
  const sampling = checkSampling(device, { filter: filters ? filter : "nearest", wrap }, check);

  if (isDepth && (mipmaps || depth || dimension === "3d")) {
    const option = mipmaps ? "mipmaps" : depth ? "a depth buffer, as it is one" : 'the dimension "3d"';
    throw check.misuse(`a "${format}" image cannot have ${option}`);
  }
  if (depth && dimension === "3d") throw check.misuse('a "3d" image cannot be drawn into, and so has no depth buffer');
  formats.require("sample", format, check);
  if (sampling.filter === "linear") formats.require("linearly filter", format, check);
  if (mipmaps) formats.require("make mipmaps of", format, check);
  if (storage) formats.require("make storage images of", format, check);
  const drawing = isDepth ? "test depth in" : "draw into";
  const attachment = isDepth ? Vk.IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT : Vk.IMAGE_USAGE_COLOR_ATTACHMENT_BIT;
  const drawable = dimension !== "3d" && formats.can(drawing, format, check.action);
  const usage = USAGE | (drawable ? attachment : 0) | (storage ? Vk.IMAGE_USAGE_STORAGE_BIT : 0);

  checkSamples(device, { samples, format, usage: USAGE | attachment, depth }, check);
  if (samples > 1 && dimension !== "2d") throw check.shape("dimension", dimension, '"2d" for a multisampled image');
  if (samples > 1 && storage) throw check.misuse("a multisampled image cannot be a storage image");
  if (samples > 1 || depth) formats.require(drawing, format, check);

  const size = checkSize(device, { options, layers, dimension, format, usage }, check);
  const longest = Math.max(size.width, size.height, dimension === "3d" ? size.layers : 1);
  const shape = {
    ...size,
    format: code,
    aspectMask: isDepth ? Vk.IMAGE_ASPECT_DEPTH_BIT : Vk.IMAGE_ASPECT_COLOR_BIT,
    dimension,
    mipLevels: mipmaps ? 32 - Math.clz32(longest) : 1,
    samples: 1,
    usage,
    layout: storage ? Vk.IMAGE_LAYOUT_GENERAL : RESTING_LAYOUT,
  };
  return { format, depth, samples, shape, sampling };
}

function checkSize(
  { driver, formats }: DeviceState,
  given: { options: Size; layers: number | undefined; dimension: ImageDimension; format: ImageFormat; usage: number },
  check: Check,
): Size & { layers: number } {
  const { options, dimension, format, usage } = given;
  if (dimension === "cube-array" && !driver.enabled.features.has("imageCubeArray")) {
    throw check.unsupported('a "cube-array" image needs the feature imageCubeArray, which this device lacks');
  }
  const limits = formats.limits({ ...DIMENSIONS[dimension], format: IMAGE_FORMATS[format].code, usage }, check.action);
  if (!limits) throw check.unsupported(`this GPU has no such "${dimension}" images of "${format}"`);
  const { maxExtent, maxArrayLayers } = limits;
  const width = check.integer("width", options.width, 1, Math.min(maxExtent.width, driver.limits.maxFramebufferWidth));
  const height = check.integer(
    "height",
    options.height,
    1,
    Math.min(maxExtent.height, driver.limits.maxFramebufferHeight),
  );

  const cubes = dimension.startsWith("cube");
  const { layers = cubes ? 6 : 1 } = given;
  check.integer("layers", layers, 1, dimension === "3d" ? maxExtent.depth : maxArrayLayers);
  if (dimension === "2d" && layers !== 1) throw check.badNumber("layers", layers, '1 for a "2d" image');
  if (dimension === "cube" && layers !== 6) throw check.badNumber("layers", layers, '6 for a "cube" image');
  if (cubes && layers % 6 !== 0) throw check.badNumber("layers", layers, "a multiple of 6, the faces of each cube");
  if (cubes && width !== height) throw check.outOfRange(`a cube's faces must be square, got ${width} by ${height}`);
  const bytes = width * height * layers * IMAGE_FORMATS[format].bytes;
  const most = Math.min(Number(limits.maxResourceSize), driver.limits.maxMemoryAllocationSize);
  if (bytes > most) throw check.outOfRange(`it needs ${bytes} bytes or more, and the device allows ${most}`);
  return { width, height, layers };
}

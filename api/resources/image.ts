import * as Vk from "../../structs/vulkan.ts";
import type { DeviceState } from "../context/device_state.ts";
import { type Bytes, Check, viewBytes } from "../core/check.ts";
import { internal, Resource } from "../core/resource.ts";
import type { Size } from "../core/size.ts";
import { IMAGE_FORMATS, type ImageFormat } from "../driver/formats.ts";
import { ImageState } from "./image_state.ts";

/** Options for {@linkcode Device.createImage}. */
export interface ImageOptions extends Size {
  /** By default `"rgba8unorm"`. */
  readonly format?: ImageFormat;
  /** Its pixels, row by row from the top, with no padding. By default it is all zero. */
  readonly data?: Bytes;
  /** Gives it a depth buffer, for drawing into. */
  readonly depth?: boolean;
  /** How shaders sample between pixels. By default `"linear"`. */
  readonly filter?: "linear" | "nearest";
  /** How shaders sample past the edges. By default `"clamp"`. */
  readonly wrap?: "clamp" | "repeat" | "mirror";
}

const FILTERS = { linear: Vk.FILTER_LINEAR, nearest: Vk.FILTER_NEAREST };
const WRAPS = {
  clamp: Vk.SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE,
  repeat: Vk.SAMPLER_ADDRESS_MODE_REPEAT,
  mirror: Vk.SAMPLER_ADDRESS_MODE_MIRRORED_REPEAT,
};

const creating = new Check("create image");
const writing = new Check("write image");
const reading = new Check("read image");

/**
 * A 2D image that shaders can sample, commands can draw into and the host can read back. Between commands its layout is
 * always `VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL`.
 *
 * [`VkImage`](https://registry.khronos.org/vulkan/specs/latest/man/html/VkImage.html)
 */
export class Image extends Resource {
  /** Pixels across. */
  readonly width: number;
  /** Pixels down. */
  readonly height: number;
  /** The format of its pixels. */
  readonly format: ImageFormat;
  readonly #state: ImageState;

  /** @ignore */
  constructor(device: DeviceState, options: ImageOptions) {
    device.reclaim(creating.action);
    creating.keys("options", options, ["width", "height", "format", "data", "depth", "filter", "wrap"]);
    const { format = "rgba8unorm", filter = "linear", wrap = "clamp", data } = options;
    const { maxImageDimension2D, maxFramebufferWidth, maxFramebufferHeight } = device.driver.limits;
    const width = creating.integer("width", options.width, 1, Math.min(maxImageDimension2D, maxFramebufferWidth));
    const height = creating.integer("height", options.height, 1, Math.min(maxImageDimension2D, maxFramebufferHeight));
    const byteLength = width * height * creating.choice("format", format, IMAGE_FORMATS).bytes;
    const state = new ImageState(device, {
      width,
      height,
      format,
      byteLength,
      depth: creating.flag("depth", options.depth),
      filter: creating.choice("filter", filter, FILTERS),
      addressMode: creating.choice("wrap", wrap, WRAPS),
      pixels: data === undefined ? undefined : checkPixels(data, byteLength, creating),
    }, creating);
    super(state.lifetime);
    this.width = width;
    this.height = height;
    this.format = format;
    this.#state = state;
  }

  /** @ignore */
  get [internal](): ImageState {
    return this.#state;
  }

  /** The `VkImage`. */
  get handle(): bigint {
    this.#state.lifetime.check("get the handle");
    return this.#state.handle;
  }

  /** The `VkImageView`. */
  get viewHandle(): bigint {
    this.#state.lifetime.check("get the handle");
    return this.#state.view;
  }

  /** Replaces every pixel, after the work already submitted and before any that follows. */
  write(data: Bytes): void {
    const state = this.#state;
    state.lifetime.check(writing.action);
    state.write(checkPixels(data, state.byteLength, writing), writing.action);
  }

  /** A copy of its pixels after the work already submitted, row by row from the top, with no padding. */
  async read(
    options: { /** Ends the wait for the GPU, by rejecting with its reason. */ readonly signal?: AbortSignal } = {},
  ): Promise<Uint8Array<ArrayBuffer>> {
    this.#state.lifetime.check(reading.action);
    return await this.#state.read(
      reading.action,
      reading.signal(reading.keys("options", options, ["signal"]).signal),
    );
  }
}

function checkPixels(data: Bytes, byteLength: number, check: Check): Uint8Array {
  const pixels = viewBytes(check.bytes("data", data));
  if (pixels.length !== byteLength) {
    throw check.outOfRange(`data must be ${byteLength} bytes long, got ${pixels.length}`);
  }
  return pixels;
}

import * as Vk from "../../structs/vulkan.ts";
import type { Lifetime } from "../core/lifetime.ts";
import type { Size } from "../core/size.ts";
import type { Driver } from "../driver/driver.ts";

/** How an image's layers are arranged, named as WebGPU names the dimensions of a view. */
export type ImageDimension = "2d" | "2d-array" | "cube" | "cube-array" | "3d";

const FLAT = { imageType: Vk.IMAGE_TYPE_2D, flags: 0 };
const CUBE = { imageType: Vk.IMAGE_TYPE_2D, flags: Vk.IMAGE_CREATE_CUBE_COMPATIBLE_BIT };

export const DIMENSIONS: Readonly<Record<ImageDimension, { imageType: number; flags: number; viewType: number }>> = {
  "2d": { ...FLAT, viewType: Vk.IMAGE_VIEW_TYPE_2D },
  "2d-array": { ...FLAT, viewType: Vk.IMAGE_VIEW_TYPE_2D_ARRAY },
  "cube": { ...CUBE, viewType: Vk.IMAGE_VIEW_TYPE_CUBE },
  "cube-array": { ...CUBE, viewType: Vk.IMAGE_VIEW_TYPE_CUBE_ARRAY },
  "3d": { imageType: Vk.IMAGE_TYPE_3D, flags: 0, viewType: Vk.IMAGE_VIEW_TYPE_3D },
};

export interface ImageShape extends Size {
  /** The `VkFormat`. */
  readonly format: number;
  readonly aspectMask: number;
  readonly dimension: ImageDimension;
  /** The layers of an array, the faces of cubes, or the slices of a 3D image. */
  readonly layers: number;
  readonly mipLevels: number;
  readonly samples: number;
  readonly usage: number;
  /** The layout that every command leaves it in, so that none has to be tracked. None if it lives for one pass. */
  readonly layout: number | undefined;
}

/** The shape of a plain picture, but for its size, format, usage and layout. */
export const PLAIN_SHAPE = {
  aspectMask: Vk.IMAGE_ASPECT_COLOR_BIT,
  dimension: "2d",
  layers: 1,
  mipLevels: 1,
  samples: 1,
} as const;

let nextId = 0;

/** One `VkImage`, with its views. An `Image` or a swapchain has several if it has a depth buffer or is multisampled. */
export class RawImage {
  /** Unlike a handle, it is never reused. */
  readonly id: number = nextId++;
  readonly handle: bigint;
  readonly shape: ImageShape;
  /** That of the image or the chain that it is part of. */
  readonly lifetime: Lifetime;
  /** Whether the last pass that was recorded into it let its contents go. */
  discarded = false;
  readonly #driver: Driver;
  readonly #views = new Map<string, bigint>();

  constructor(driver: Driver, { handle, shape, lifetime }: { handle: bigint; shape: ImageShape; lifetime: Lifetime }) {
    this.handle = handle;
    this.shape = shape;
    this.#driver = driver;
    this.lifetime = lifetime;
  }

  /** A view of every layer, or of one, and of so many mip levels from the top. */
  view(
    { dimension, layer, mipLevels }: { dimension: ImageDimension; layer?: number; mipLevels: number },
    action: string,
  ): bigint {
    const key = `${dimension} ${layer} ${mipLevels}`;
    if (!this.#views.has(key)) {
      const { format, aspectMask } = this.shape;
      const layerCount = layer === undefined ? arrayLayers(this.shape) : 1;
      const info = Vk.ImageViewCreateInfo.create({
        image: this.handle,
        viewType: DIMENSIONS[dimension].viewType,
        format,
        subresourceRange: { aspectMask, levelCount: mipLevels, baseArrayLayer: layer, layerCount },
      });
      this.#views.set(key, this.#driver.create("ImageView", info, { lifetime: this.lifetime, action }));
    }
    return this.#views.get(key)!;
  }
}

/** To Vulkan, a 3D image has depth and one layer. */
export function arrayLayers({ dimension, layers }: ImageShape): number {
  return dimension === "3d" ? 1 : layers;
}

/** The size of one mip level. Only a 3D image has fewer layers in each. */
export function levelSize({ width, height, layers, dimension }: ImageShape, level: number): Size & { layers: number } {
  const halve = (length: number) => Math.max(1, length >> level);
  return { width: halve(width), height: halve(height), layers: dimension === "3d" ? halve(layers) : layers };
}

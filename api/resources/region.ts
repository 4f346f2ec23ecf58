import type { Region } from "../context/image_transfers.ts";
import { levelSize, type RawImage } from "../context/raw_image.ts";
import type { Check } from "../core/check.ts";

/** A pixel of an image, at which a region starts. */
export interface ImageOrigin {
  /** Pixels from the left. By default 0. */
  readonly x?: number;
  /** Pixels from the top. By default 0. */
  readonly y?: number;
  /** The layer of an array, the face of a cube, or the slice of a 3D image. By default 0. */
  readonly layer?: number;
  /** The mip level. By default 0, the largest. */
  readonly mipLevel?: number;
}

/** Part of an image. Its pixels are packed with no padding: row by row from the top, and then layer by layer. */
export interface ImageRegion extends ImageOrigin {
  /** Pixels across. By default, up to the right edge. */
  readonly width?: number;
  /** Pixels down. By default, up to the bottom edge. */
  readonly height?: number;
  /** How many layers. By default 1 if `layer` is given, and otherwise all. */
  readonly layers?: number;
}

export const ORIGIN_KEYS: readonly string[] = ["x", "y", "layer", "mipLevel"];
export const REGION_KEYS: readonly string[] = [...ORIGIN_KEYS, "width", "height", "layers"];

/**
 * Fills in the defaults of a region, and refuses one that reaches outside the image. `path` starts each field's name.
 */
export function checkRegion(image: RawImage, given: ImageRegion, check: Check, path: string = ""): Region {
  const { x = 0, y = 0, layer, mipLevel = 0 } = given;
  const size = levelSize(image.shape, check.integer(`${path}mipLevel`, mipLevel, 0, image.shape.mipLevels - 1));
  const room = {
    width: size.width - check.integer(`${path}x`, x, 0, size.width - 1),
    height: size.height - check.integer(`${path}y`, y, 0, size.height - 1),
    layers: size.layers - (layer === undefined ? 0 : check.integer(`${path}layer`, layer, 0, size.layers - 1)),
  };
  const { width = room.width, height = room.height, layers = layer === undefined ? room.layers : 1 } = given;
  check.integer("width", width, 1, room.width);
  check.integer("height", height, 1, room.height);
  check.integer("layers", layers, 1, room.layers);
  return { image, mipLevel, x, y, layer: layer ?? 0, width, height, layers };
}

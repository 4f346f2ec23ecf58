import type { Region } from "../context/image_transfers.ts";
import { Check } from "../core/check.ts";
import { internal } from "../core/resource.ts";
import { IMAGE_FORMATS } from "../driver/formats.ts";
import { Swapchain } from "../present/swapchain.ts";
import { Buffer, type BufferState } from "../resources/buffer.ts";
import { Image } from "../resources/image.ts";
import { byteLength, checkReadable, checkWritable, type ImageState, lackOf } from "../resources/image_state.ts";
import { checkRegion, type ImageOrigin, type ImageRegion, ORIGIN_KEYS, REGION_KEYS } from "../resources/region.ts";
import type { Target } from "../resources/target.ts";
import type { Recording } from "./recording.ts";

/**
 * Options for {@linkcode Commands.copy}. The offsets are for a side that is a buffer. The region is that of the side
 * that is an image, or of the source if both are.
 */
export interface CopyOptions extends ImageRegion {
  /** The first byte to read. By default 0. */
  readonly sourceOffset?: number;
  /** The first byte to write. By default 0. */
  readonly destinationOffset?: number;
  /** Between two buffers, how many bytes. By default, the rest of the source. */
  readonly size?: number;
  /** Between two images, where the region goes. By default, to the top left of the first layer. */
  readonly to?: ImageOrigin;
}

const KEYS = {
  buffers: ["sourceOffset", "destinationOffset", "size"],
  toImage: ["sourceOffset", ...REGION_KEYS],
  toBuffer: ["destinationOffset", ...REGION_KEYS],
  images: [...REGION_KEYS, "to"],
};

export const check: Check = new Check("copy");

export function recordCopy(
  recording: Recording,
  { source, destination, options }: { source: unknown; destination: unknown; options: CopyOptions },
): void {
  if (!(source instanceof Buffer || source instanceof Image || source instanceof Swapchain)) {
    throw check.shape("source", source, "a buffer, an image or a swapchain");
  }
  if (!(destination instanceof Buffer || destination instanceof Image)) {
    throw check.shape("destination", destination, "a buffer or an image");
  }
  recording.device.own(source[internal], "source", check);
  recording.device.own(destination[internal], "destination", check);
  if (source instanceof Buffer) {
    if (destination instanceof Buffer) copyBuffers(recording, [source[internal], destination[internal]], options);
    else copyToImage(recording, [source[internal], destination[internal]], options);
  } else if (destination instanceof Buffer) copyToBuffer(recording, [source[internal], destination[internal]], options);
  else copyImages(recording, [source[internal], destination[internal]], options);
}

function copyBuffers({ device, batch }: Recording, [from, to]: [BufferState, BufferState], options: CopyOptions): void {
  const { sourceOffset = 0, destinationOffset = 0 } = check.keys("options", options, KEYS.buffers);
  const available = from.size - check.integer("sourceOffset", sourceOffset, 0, from.size);
  const room = to.size - check.integer("destinationOffset", destinationOffset, 0, to.size);
  const { size = available } = options;
  check.integer("size", size, 0, Math.min(available, room));
  if (from === to && Math.abs(sourceOffset - destinationOffset) < size) {
    throw check.outOfRange(
      `the ${size} bytes at offsets ${sourceOffset} and ${destinationOffset} of one buffer overlap`,
    );
  }
  if (size === 0) return;
  batch.use(from.lifetime);
  batch.use(to.lifetime);
  device.transfers.recordCopy(batch, {
    source: from.handle,
    destination: to.handle,
    sourceOffset,
    destinationOffset,
    size,
  });
}

function copyToImage(recording: Recording, [from, to]: [BufferState, ImageState], options: CopyOptions): void {
  const { device, batch } = recording;
  const { sourceOffset: offset = 0 } = check.keys("options", options, KEYS.toImage);
  const region = destinationRegion(recording, to, options);
  checkPacked("source", { buffer: from, offset, target: to, region });
  batch.use(from.lifetime);
  to.use(batch);
  device.imageTransfers.fromBuffer(batch, { buffer: from.handle, offset }, region);
}

function copyToBuffer(recording: Recording, [from, to]: [Target, BufferState], options: CopyOptions): void {
  const { device, batch } = recording;
  const { destinationOffset: offset = 0 } = check.keys("options", options, KEYS.toBuffer);
  const region = sourceRegion(recording, from, options);
  if (!region) return;
  checkPacked("destination", { buffer: to, offset, target: from, region });
  from.use(batch);
  batch.use(to.lifetime);
  device.imageTransfers.toBuffer(batch, region, { buffer: to.handle, offset });
}

function copyImages(recording: Recording, [from, to]: [Target, ImageState], options: CopyOptions): void {
  const { device, batch } = recording;
  const { to: origin = {} } = check.keys("options", options, KEYS.images);
  const { x, y, layer, mipLevel } = check.keys("to", origin, ORIGIN_KEYS);
  if (from === to) throw check.misuse("an image cannot be copied to itself. Copy it to a buffer and back");
  if (from.format.replace("-srgb", "") !== to.format.replace("-srgb", "")) {
    throw check.misuse(
      `the images must have the same format, but for sRGB, got "${from.format}" and "${to.format}". ` +
        "Create the destination with the source's format",
    );
  }
  const source = sourceRegion(recording, from, options);
  if (!source) return;
  const { width, height, layers } = source;
  const destination = destinationRegion(recording, to, { x, y, layer, mipLevel, width, height, layers }, "to.");
  from.use(batch);
  to.use(batch);
  device.imageTransfers.copy(batch, source, destination);
}

/** Nothing while a swapchain's window is hidden. */
function sourceRegion({ batch, family }: Recording, source: Target, given: ImageRegion): Region | undefined {
  const image = source.canvas(batch, check)?.image;
  if (!image) return undefined;
  if (source.blank) throw check.misuse("the frame has not drawn into the swapchain yet");
  checkReadable(image, check);
  const lack = lackOf(family, source.format, false);
  if (lack) throw check.unsupported(lack);
  return checkRegion(image, given, check);
}

function destinationRegion({ family }: Recording, destination: ImageState, given: ImageRegion, path?: string): Region {
  const { image } = destination.images;
  checkWritable(destination, check);
  const lack = lackOf(family, destination.format, image.shape.mipLevels > 1);
  if (lack) throw check.unsupported(lack);
  return checkRegion(image, given, check, path);
}

/** Refuses a buffer that does not hold the pixels of a region at `offset`. */
function checkPacked(
  side: "source" | "destination",
  { buffer, offset, target, region }: { buffer: BufferState; offset: number; target: Target; region: Region },
): void {
  const alignment = Math.max(4, IMAGE_FORMATS[target.format].bytes);
  if (check.integer(`${side}Offset`, offset, 0, buffer.size) % alignment !== 0) {
    throw check.badNumber(`${side}Offset`, offset, `a multiple of ${alignment} for "${target.format}"`);
  }
  const length = byteLength(target.format, region);
  if (offset + length > buffer.size) {
    throw check.outOfRange(
      `the ${length} bytes of pixels at offset ${offset} do not fit in the ${side}'s ${buffer.size}`,
    );
  }
}

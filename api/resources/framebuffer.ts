import * as Vk from "../../structs/vulkan.ts";
import type { DeviceState } from "../context/device_state.ts";
import type { RawImage } from "../context/raw_image.ts";
import type { Attachment, PassAttachments } from "../context/render_passes.ts";
import type { Check } from "../core/check.ts";
import { Lifetime } from "../core/lifetime.ts";
import type { Batch } from "../driver/batch.ts";
import { IMAGE_FORMATS, type ImageFormat } from "../driver/formats.ts";
import type { Canvas, Color, TargetKind } from "./target.ts";

/** What the targets of a pass come to. A pipeline draws in any pass whose `handle` is that of its own. */
export interface PassKind {
  readonly colors: readonly ImageFormat[];
  readonly depth: boolean;
  readonly samples: number;
  /** A `VkRenderPass`. Passes that differ only in layouts and in how they start are compatible, and it stands for all. */
  readonly handle: bigint;
  /** For errors. */
  readonly description: string;
}

/** How a pass starts: each colour target from a colour or from what it holds, and depth cleared or from what it holds. */
export interface PassStart {
  readonly clears: readonly (Color | undefined)[];
  readonly loadDepth: boolean;
}

export function isDepth({ format }: TargetKind): boolean {
  return IMAGE_FORMATS[format].type === "depth";
}

/** Refuses targets that cannot be drawn into together. Depth is that of a depth image, or else the first one's buffer. */
export function passKind(device: DeviceState, targets: readonly TargetKind[], check: Check): PassKind {
  const { formats, passes, driver } = device;
  const colors = targets.filter((target) => !isDepth(target)).map(({ format }) => format);
  const [depthImage, ...others] = targets.filter(isDepth);
  const [{ samples, depth: buffered }] = targets;
  if (others.length > 0) throw check.misuse(`target may hold one depth image, got ${others.length + 1}`);
  if (colors.length > driver.limits.maxColorAttachments) {
    const most = driver.limits.maxColorAttachments;
    throw check.outOfRange(`target may hold at most ${most} colour images on this device, got ${colors.length}`);
  }
  if (targets.some((target) => target.samples !== samples)) {
    throw check.misuse(`every target must have the same samples, got ${targets.map((t) => t.samples).join(" and ")}`);
  }
  for (const format of colors) formats.require("draw into", format, check);
  if (depthImage) formats.require("test depth in", depthImage.format, check);

  const codes = colors.map((format) => IMAGE_FORMATS[format].code);
  const depths = depthImage
    ? [IMAGE_FORMATS[depthImage.format].code]
    : buffered
    ? [formats.depthBuffer(check.action)]
    : [];
  const any = (samples: number) => (format: number): Attachment => ({
    format,
    samples,
    start: "clear",
    layout: undefined,
  });
  const handle = passes.get({
    colors: codes.map(any(samples)),
    depths: depths.map(any(samples)),
    resolves: samples > 1 ? codes.map(any(1)) : [],
  }, check.action);
  const description = (colors.map((format) => `"${format}"`).join(", ") || "no colour") +
    (depthImage ? ` with "${depthImage.format}"` : buffered ? " with depth" : " without depth") +
    (samples > 1 ? ` and ${samples} samples` : "");
  return { colors, depth: depths.length > 0, samples, handle, description };
}

/** The framebuffers that start with each canvas. One ends with the first of its images to be disposed. */
const framebuffers = new WeakMap<Canvas, Map<string, Framebuffer>>();

/** A `VkFramebuffer`, with the structs that begin a pass on it laid once. */
export class Framebuffer {
  readonly kind: PassKind;
  readonly #device: DeviceState;
  readonly #lifetime: Lifetime;
  readonly #images: PassAttachments<RawImage>;
  /** The `VkRenderPass` for each way to start, by a bit for each attachment that is loaded. */
  readonly #passes = new Map<number, bigint>();
  /** A `VkClearValue` for each colour and for depth, as each type of format reads it. */
  readonly #clearValues;
  readonly #beginInfo;
  readonly #viewport;
  readonly #scissor;

  /** The one for these canvases, of targets of these kinds. `layer` applies to each canvas that has several. */
  static of(device: DeviceState, parts: FramebufferParts, check: Check): Framebuffer {
    const [first] = parts.canvases;
    if (!framebuffers.has(first)) framebuffers.set(first, new Map());
    const known = framebuffers.get(first)!;
    let key = `${parts.layer}`;
    for (const { image } of parts.canvases) key += ` ${image.id}`;
    if (!known.has(key)) {
      const framebuffer = new Framebuffer(device, parts, check);
      framebuffer.#lifetime.onDispose = () => known.delete(key);
      known.set(key, framebuffer);
    }
    return known.get(key)!;
  }

  private constructor(device: DeviceState, { targets, canvases, layer }: FramebufferParts, check: Check) {
    const { action } = check;
    const kind = this.kind = passKind(device, targets, check);
    checkFit(canvases, layer, check);
    const colors = canvases.filter((_, index) => !isDepth(targets[index]));
    const depth = canvases[targets.findIndex(isDepth)]?.image ?? canvases[0].depthBuffer;
    this.#device = device;
    this.#images = {
      colors: colors.map(({ image, multisampled }) => multisampled ?? image),
      depths: depth ? [depth] : [],
      resolves: kind.samples > 1 ? colors.map(({ image }) => image) : [],
    };

    const { width, height } = canvases[0].image.shape;
    const views = [...this.#images.colors, ...this.#images.depths, ...this.#images.resolves].map((image) =>
      image.view({ dimension: "2d", layer: image.shape.layers > 1 ? layer : undefined, mipLevels: 1 }, action)
    );
    const info = Vk.FramebufferCreateInfo.create({
      renderPass: kind.handle,
      attachmentCount: views.length,
      pAttachments: BigUint64Array.from(views),
      width,
      height,
      layers: 1,
    });
    const lifetime = this.#lifetime = new Lifetime("framebuffer", ...canvases.map(({ image }) => image.lifetime));
    const framebuffer = lifetime.build(() => device.driver.create("Framebuffer", info, { lifetime, action }));

    const clearValueCount = colors.length + this.#images.depths.length;
    const floats = new Float32Array(4 * clearValueCount).fill(1);
    const integers = new Uint32Array(floats.buffer);
    this.#clearValues = kind.colors.map((format) => IMAGE_FORMATS[format].type === "float" ? floats : integers);
    this.#viewport = Vk.Viewport.create({ width, height, maxDepth: 1 });
    this.#scissor = Vk.Rect2D.create({ extent: { width, height } });
    this.#beginInfo = Vk.RenderPassBeginInfo.create({
      framebuffer,
      renderArea: { extent: { width, height } },
      clearValueCount,
      pClearValues: floats,
    });
  }

  beginPass(batch: Batch, start: PassStart, action: string): void {
    const { vk } = this.#device.driver;
    this.#beginInfo.write("renderPass", this.#pass(start, action));
    start.clears.forEach((clear, index) => clear && this.#clearValues[index].set(clear, 4 * index));
    batch.use(this.#lifetime);
    batch.order();
    vk.vkCmdBeginRenderPass(batch.commandBuffer, this.#beginInfo, Vk.SUBPASS_CONTENTS_INLINE);
    vk.vkCmdSetViewport(batch.commandBuffer, 0, 1, this.#viewport);
    vk.vkCmdSetScissor(batch.commandBuffer, 0, 1, this.#scissor);
  }

  #pass({ clears, loadDepth }: PassStart, action: string): bigint {
    const loads = clears.reduce((bits, clear) => bits << 1 | (clear ? 0 : 1), loadDepth ? 1 : 0);
    if (!this.#passes.has(loads)) {
      const { colors, depths, resolves } = this.#images;
      const attach = ({ shape: { format, samples, layout } }: RawImage, start: Attachment["start"]) => ({
        format,
        samples,
        start,
        layout,
      });
      const pass = this.#device.passes.get({
        colors: colors.map((image, index) => attach(image, clears[index] ? "clear" : "load")),
        depths: depths.map((image) => attach(image, loadDepth ? "load" : "clear")),
        resolves: resolves.map((image) => attach(image, "overwrite")),
      }, action);
      this.#passes.set(loads, pass);
    }
    return this.#passes.get(loads)!;
  }
}

export interface FramebufferParts {
  readonly targets: readonly TargetKind[];
  readonly canvases: readonly Canvas[];
  readonly layer: number;
}

function checkFit(canvases: readonly Canvas[], layer: number, check: Check): void {
  const shapes = canvases.map(({ image }) => image.shape);
  const sizes = new Set(shapes.map(({ width, height }) => `${width} by ${height}`));
  if (sizes.size > 1) throw check.misuse(`every target must have the same size, got ${[...sizes].join(" and ")}`);
  if (new Set(canvases).size < canvases.length) throw check.misuse("target holds one image twice");
  if (shapes.some(({ dimension }) => dimension === "3d")) {
    throw check.misuse('a "3d" image cannot be drawn into. Write it from a shader, with storage: true');
  }
  const counts = shapes.map(({ layers }) => layers).filter((count) => count > 1);
  check.integer("layer", layer, 0, counts.length > 0 ? Math.min(...counts) - 1 : 0);
}

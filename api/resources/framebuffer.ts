import * as Vk from "../../structs/vulkan.ts";
import type { DeviceState } from "../context/device_state.ts";
import type { RawImage } from "../context/raw_image.ts";
import type { Attachment, PassAttachments } from "../context/render_passes.ts";
import type { Check } from "../core/check.ts";
import { Lifetime } from "../core/lifetime.ts";
import type { Batch } from "../driver/batch.ts";
import { IMAGE_FORMATS } from "../driver/formats.ts";
import { isDepth, type PassKind, passKind } from "./pass_kind.ts";
import type { Canvas, Color, TargetKind } from "./target.ts";

export interface PassStart {
  /** For each colour target, the colour to start from, or nothing to keep what it holds. */
  readonly clears: readonly (Color | undefined)[];
  readonly loadDepth: boolean;
}

export interface FramebufferParts {
  readonly targets: readonly TargetKind[];
  /** One for each target. */
  readonly canvases: readonly Canvas[];
  /** The layer to draw into, in each canvas that has several. */
  readonly layer: number;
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

  /** The one for these canvases, which is made at their first pass together. */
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
    // Colours are overwritten for each pass, which leaves depth at 1.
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

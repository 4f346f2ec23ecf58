import * as Vk from "../../structs/vulkan.ts";
import type { Size } from "../core/size.ts";
import { ALL_ACCESS } from "../driver/batch.ts";
import type { Driver, Owner } from "../driver/driver.ts";
import { IMAGE_FORMATS, type ImageFormat } from "../driver/formats.ts";
import type { Allocator } from "../memory/allocator.ts";

/** What a pipeline and a target must agree on. */
export interface TargetKind {
  readonly format: ImageFormat;
  readonly depth: boolean;
}

export interface PassOptions extends TargetKind {
  /** The layout that the colour image rests in between passes. */
  readonly layout: number;
  /** Whether it starts from what the image holds, and not from a clear colour. */
  readonly load: boolean;
}

export const WHOLE_COLOR_IMAGE = { aspectMask: Vk.IMAGE_ASPECT_COLOR_BIT, levelCount: 1, layerCount: 1 } as const;

/** Makes images, their views, and the render passes and framebuffers that draw into them. */
export class Attachments {
  readonly #driver: Driver;
  readonly #allocator: Allocator;
  readonly #passes = new Map<string, bigint>();
  readonly #samplers = new Map<string, bigint>();
  #knownDepthFormat: number | undefined;

  constructor(driver: Driver, allocator: Allocator) {
    this.#driver = driver;
    this.#allocator = allocator;
  }

  createImage({ width, height, format, usage }: Size & { format: number; usage: number }, owner: Owner): bigint {
    const info = Vk.ImageCreateInfo.create({
      imageType: Vk.IMAGE_TYPE_2D,
      format,
      extent: { width, height, depth: 1 },
      mipLevels: 1,
      arrayLayers: 1,
      samples: Vk.SAMPLE_COUNT_1_BIT,
      usage,
      ...this.#driver.sharing,
    });
    return this.#allocator.createImage(info, owner);
  }

  createColorView(image: bigint, format: ImageFormat, owner: Owner): bigint {
    return this.#createView(
      { image, format: IMAGE_FORMATS[format].code, aspectMask: Vk.IMAGE_ASPECT_COLOR_BIT },
      owner,
    );
  }

  /** A depth buffer, as its view. */
  createDepthView({ width, height }: Size, owner: Owner): bigint {
    const format = this.#depthFormat;
    const image = this.createImage(
      { width, height, format, usage: Vk.IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT },
      owner,
    );
    return this.#createView({ image, format, aspectMask: Vk.IMAGE_ASPECT_DEPTH_BIT }, owner);
  }

  /** `views` is the colour view, and then the depth view if there is one. */
  createFramebuffer(
    { width, height, format, views }: Size & { format: ImageFormat; views: bigint[] },
    owner: Owner,
  ): bigint {
    const info = Vk.FramebufferCreateInfo.create({
      renderPass: this.compatiblePass({ format, depth: views.length > 1 }, owner.action),
      attachmentCount: views.length,
      pAttachments: BigUint64Array.from(views),
      width,
      height,
      layers: 1,
    });
    return this.#driver.create("Framebuffer", info, owner);
  }

  /** Samplers are shared, as a device may allow as few as 4,000. */
  sampler(filter: number, addressMode: number, action: string): bigint {
    return this.#cached(this.#samplers, `${filter} ${addressMode}`, () => {
      const info = Vk.SamplerCreateInfo.create({
        magFilter: filter,
        minFilter: filter,
        addressModeU: addressMode,
        addressModeV: addressMode,
      });
      return this.#driver.create("Sampler", info, { lifetime: this.#driver.lifetime, action });
    });
  }

  /** Passes that differ only in layouts and in how they load are compatible, so any one stands for them all. */
  compatiblePass({ format, depth }: TargetKind, action: string): bigint {
    return this.pass({ format, depth, layout: Vk.IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL, load: false }, action);
  }

  pass(options: PassOptions, action: string): bigint {
    const { format, depth, layout, load } = options;
    return this.#cached(this.#passes, `${format} ${depth} ${layout} ${load}`, () => {
      const info = describePass(options, depth ? this.#depthFormat : undefined);
      return this.#driver.create("RenderPass", info, { lifetime: this.#driver.lifetime, action });
    });
  }

  #cached(cache: Map<string, bigint>, key: string, make: () => bigint): bigint {
    if (!cache.has(key)) cache.set(key, make());
    return cache.get(key)!;
  }

  /** Every device has at least one of the two. */
  get #depthFormat(): number {
    if (this.#knownDepthFormat !== undefined) return this.#knownDepthFormat;
    const properties = Vk.FormatProperties.create();
    this.#driver.vk.vkGetPhysicalDeviceFormatProperties(this.#driver.gpu.handle, Vk.FORMAT_D32_SFLOAT, properties);
    const hasFloat = properties.read("optimalTilingFeatures") & Vk.FORMAT_FEATURE_DEPTH_STENCIL_ATTACHMENT_BIT;
    return this.#knownDepthFormat = hasFloat ? Vk.FORMAT_D32_SFLOAT : Vk.FORMAT_X8_D24_UNORM_PACK32;
  }

  #createView({ image, format, aspectMask }: { image: bigint; format: number; aspectMask: number }, owner: Owner) {
    const subresourceRange = { ...WHOLE_COLOR_IMAGE, aspectMask };
    const info = Vk.ImageViewCreateInfo.create({ image, viewType: Vk.IMAGE_VIEW_TYPE_2D, format, subresourceRange });
    return this.#driver.create("ImageView", info, owner);
  }
}

function describePass({ format, layout, load }: PassOptions, depthFormat: number | undefined) {
  const common = {
    samples: Vk.SAMPLE_COUNT_1_BIT,
    stencilLoadOp: Vk.ATTACHMENT_LOAD_OP_DONT_CARE,
    stencilStoreOp: Vk.ATTACHMENT_STORE_OP_DONT_CARE,
  };
  const color = {
    ...common,
    format: IMAGE_FORMATS[format].code,
    loadOp: load ? Vk.ATTACHMENT_LOAD_OP_LOAD : Vk.ATTACHMENT_LOAD_OP_CLEAR,
    storeOp: Vk.ATTACHMENT_STORE_OP_STORE,
    initialLayout: load ? layout : Vk.IMAGE_LAYOUT_UNDEFINED,
    finalLayout: layout,
  };
  // Depth lives for one pass, so a tiled GPU never has to write it out.
  const depth = {
    ...common,
    format: depthFormat,
    loadOp: Vk.ATTACHMENT_LOAD_OP_CLEAR,
    storeOp: Vk.ATTACHMENT_STORE_OP_DONT_CARE,
    finalLayout: Vk.IMAGE_LAYOUT_DEPTH_STENCIL_ATTACHMENT_OPTIMAL,
  };
  const attachments = depthFormat === undefined ? [color] : [color, depth];
  // These tie the pass's own layout transitions to the barriers on either side of it.
  const [outside, inside] = [Vk.PIPELINE_STAGE_ALL_COMMANDS_BIT, Vk.PIPELINE_STAGE_ALL_GRAPHICS_BIT];
  const access = { srcAccessMask: Vk.ACCESS_MEMORY_WRITE_BIT, dstAccessMask: ALL_ACCESS };
  return Vk.RenderPassCreateInfo.create({
    attachmentCount: attachments.length,
    pAttachments: Vk.AttachmentDescription.array(attachments),
    subpassCount: 1,
    pSubpasses: Vk.SubpassDescription.create({
      colorAttachmentCount: 1,
      pColorAttachments: Vk.AttachmentReference.create({ layout: Vk.IMAGE_LAYOUT_COLOR_ATTACHMENT_OPTIMAL }),
      pDepthStencilAttachment: depthFormat === undefined
        ? null
        : Vk.AttachmentReference.create({ attachment: 1, layout: depth.finalLayout }),
    }),
    dependencyCount: 2,
    pDependencies: Vk.SubpassDependency.array([
      { ...access, srcSubpass: Vk.SUBPASS_EXTERNAL, dstSubpass: 0, srcStageMask: outside, dstStageMask: inside },
      { ...access, srcSubpass: 0, dstSubpass: Vk.SUBPASS_EXTERNAL, srcStageMask: inside, dstStageMask: outside },
    ]),
  });
}

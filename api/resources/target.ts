import * as Vk from "../../structs/vulkan.ts";
import type { Attachments, TargetKind } from "../context/attachments.ts";
import type { Member } from "../context/device_state.ts";
import type { Check } from "../core/check.ts";
import type { Size } from "../core/size.ts";
import type { Batch } from "../driver/batch.ts";
import type { Driver } from "../driver/driver.ts";

/** Red, green, blue and alpha, in linear light. */
export type Color = readonly [number, number, number, number];

/** What images and swapchains have in common: they can be drawn into. */
export interface Target extends Member, TargetKind {
  /** Begins a render pass, which starts from `clear` or else from what is there. `false` if nothing can be drawn now. */
  beginPass(batch: Batch, clear: Color | undefined, check: Check): boolean;
}

export interface FramebufferOptions extends Size, TargetKind {
  readonly handle: bigint;
  readonly layout: number;
}

/** A `VkFramebuffer`, with the structs that begin a pass on it laid once. */
export class Framebuffer {
  readonly #driver: Driver;
  readonly #clearPass: bigint;
  readonly #loadPass: bigint;
  /** Two `VkClearValue`s: the colour, and the far plane. */
  readonly #clearValues = Float32Array.of(0, 0, 0, 0, 1, 0, 0, 0);
  readonly #beginInfo;
  readonly #viewport;
  readonly #scissor;

  constructor(
    { driver, attachments }: { driver: Driver; attachments: Attachments },
    options: FramebufferOptions,
    action: string,
  ) {
    const { handle, width, height } = options;
    this.#driver = driver;
    this.#clearPass = attachments.pass({ ...options, load: false }, action);
    this.#loadPass = attachments.pass({ ...options, load: true }, action);
    this.#viewport = Vk.Viewport.create({ width, height, maxDepth: 1 });
    this.#scissor = Vk.Rect2D.create({ extent: { width, height } });
    this.#beginInfo = Vk.RenderPassBeginInfo.create({
      framebuffer: handle,
      renderArea: { extent: { width, height } },
      clearValueCount: options.depth ? 2 : 1,
      pClearValues: this.#clearValues,
    });
  }

  beginPass(batch: Batch, clear: Color | undefined): void {
    const { vk } = this.#driver;
    if (clear) this.#clearValues.set(clear);
    this.#beginInfo.write("renderPass", clear ? this.#clearPass : this.#loadPass);
    batch.order();
    vk.vkCmdBeginRenderPass(batch.commandBuffer, this.#beginInfo, Vk.SUBPASS_CONTENTS_INLINE);
    vk.vkCmdSetViewport(batch.commandBuffer, 0, 1, this.#viewport);
    vk.vkCmdSetScissor(batch.commandBuffer, 0, 1, this.#scissor);
  }
}

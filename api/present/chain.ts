import { enumerate, HANDLE_ITEMS } from "../../ffi/enumerate.ts";
import { Result } from "../../ffi/result.ts";
import * as Vk from "../../structs/vulkan.ts";
import type { DeviceState } from "../context/device_state.ts";
import { Check } from "../core/check.ts";
import { Lifetime } from "../core/lifetime.ts";
import type { Size } from "../core/size.ts";
import { sleep, type Steps } from "../core/steps.ts";
import type { Owner } from "../driver/driver.ts";
import { IMAGE_FORMATS } from "../driver/formats.ts";
import type { Timeline } from "../driver/timeline.ts";
import { presentedCanvases } from "../resources/canvas.ts";
import { Framebuffer } from "../resources/framebuffer.ts";
import type { Canvas, TargetKind } from "../resources/target.ts";

export interface SurfaceCapabilities {
  readonly minImageCount: number;
  readonly maxImageCount: number;
  readonly supportedTransforms: number;
  readonly currentTransform: number;
  readonly supportedCompositeAlpha: number;
  readonly supportedUsageFlags: number;
}

export interface ChainSpec extends Size, TargetKind {
  readonly surface: bigint;
  readonly presentMode: number;
  readonly capabilities: SurfaceCapabilities;
  readonly old: bigint;
}

export interface ChainImage {
  readonly index: number;
  readonly canvas: Canvas;
  /** Signalled by drawing and waited for by the present. One for each image: its return shows that the wait is over. */
  readonly drawn: bigint;
  /** Whether `drawn` has a signal that nothing has waited for yet. */
  signalled: boolean;
}

/** How many milliseconds destruction waits for an image that was acquired and has not arrived. */
const ARRIVAL = 1000;

/**
 * One `VkSwapchainKHR`, from its creation until the next resize.
 *
 * Images are acquired with a fence and no semaphore. A driver may hand an image out long before the display lets go of
 * it, and with a semaphore that wait would fall on the GPU, after input has been read.
 */
export class Chain {
  readonly lifetime: Lifetime;
  readonly handle: bigint;
  readonly width: number;
  readonly height: number;
  readonly imageCount: number;
  /** Whether two images may be held at once without starving the display. */
  readonly hasSpare: boolean;
  /** The images that are acquired and free to draw into, oldest first. */
  readonly ready: ChainImage[] = [];
  /** The number of presents so far, which is also the id of the last. */
  presents = 0;
  /** Whether it no longer matches the surface. */
  stale = false;
  /** The queue that draws and presents. */
  timeline: Timeline | undefined;

  readonly #device: DeviceState;
  readonly #images: readonly ChainImage[];
  readonly #fence: BigUint64Array<ArrayBuffer>;
  readonly #acquired = new Uint32Array(1);
  readonly #presented = { semaphore: new BigUint64Array(1), index: new Uint32Array(1), id: new BigUint64Array(1) };
  readonly #presentInfo;
  /** The commands that have found it optimal. */
  readonly #content = new Set<string>();
  #arriving: ChainImage | undefined;

  constructor(device: DeviceState, spec: ChainSpec, { lifetime: parent, action }: Owner) {
    const { driver } = device;
    const lifetime = this.lifetime = new Lifetime("swapchain", parent);
    this.#device = device;
    this.width = spec.width;
    this.height = spec.height;
    [this.handle, this.#images, this.#fence] = lifetime.build(() => {
      const handle = driver.create("SwapchainKHR", describe(spec), { lifetime, action });
      return [
        handle,
        createImages(device, { ...spec, handle }, { lifetime, action }),
        driver.createFence({ lifetime, action }),
      ];
    });
    this.imageCount = this.#images.length;
    this.hasSpare = this.imageCount > spec.capabilities.minImageCount;
    const { semaphore, index, id } = this.#presented;
    this.#presentInfo = Vk.PresentInfo.create({
      next: driver.enabled.features.has("presentId")
        ? [Vk.PresentId.create({ swapchainCount: 1, pPresentIds: id })]
        : [],
      waitSemaphoreCount: 1,
      pWaitSemaphores: semaphore,
      swapchainCount: 1,
      pSwapchains: BigUint64Array.of(this.handle),
      pImageIndices: index,
    });
    lifetime.onDispose = () => this.timeline?.holdUntilIdle(lifetime, "release the swapchain's images");
    lifetime.defer(() => this.#awaitArrival());
  }

  /** Takes one step towards another ready image. `true` once there is one, or once the chain is out of date. */
  *acquire(nanoseconds: bigint, action: string): Steps<boolean> {
    const { driver } = this.#device;
    const { vk } = driver;
    if (!this.#arriving) {
      driver.check(vk.vkResetFences(driver.handle, 1, this.#fence), "vkResetFences", action);
      // On Windows an acquire may send the window a message. From another thread that would wait for a poll of the
      // window's events, which comes only after the acquire. So there this thread asks, and sleeps between tries.
      const polling = Deno.build.os === "windows";
      const result = yield (async) => {
        const acquire = async && !polling ? vk.vkAcquireNextImageKHRAsync : vk.vkAcquireNextImageKHR;
        return acquire(driver.handle, this.handle, polling ? 0n : nanoseconds, 0n, this.#fence[0], this.#acquired);
      };
      if (!this.finished(result, "vkAcquireNextImageKHR", action)) {
        if (polling) yield (async) => sleep(1, async);
        return false;
      }
      if (result === Result.ERROR_OUT_OF_DATE_KHR) return true;
      this.#arriving = this.#images[this.#acquired[0]];
    }
    if (!(yield* driver.waitForFence(this.#fence, nanoseconds, action))) return false;
    this.ready.push(this.#arriving);
    this.#arriving = undefined;
    return true;
  }

  /** Presents the oldest ready image. */
  present(action: string): void {
    const image = this.ready.shift()!;
    image.signalled = false;
    this.#presented.semaphore[0] = image.drawn;
    this.#presented.index[0] = image.index;
    this.#presented.id[0] = BigInt(++this.presents);
    const result = this.#device.driver.vk.vkQueuePresentKHR(this.timeline!.handle, this.#presentInfo);
    this.finished(result, "vkQueuePresentKHR", action);
  }

  /** Like the driver's, but a result that calls for a new chain is no failure. After any failure, a new one is due too. */
  finished(result: number, command: string, action: string): boolean {
    if (result === Result.SUCCESS) this.#content.add(command);
    // One that was suboptimal from the start would be so again, and be remade on every frame.
    if (result < 0 || result === Result.SUBOPTIMAL_KHR && this.#content.has(command)) this.stale = true;
    if (result === Result.SUBOPTIMAL_KHR || result === Result.ERROR_OUT_OF_DATE_KHR) return true;
    return this.#device.driver.finished(result, command, action);
  }

  /** No idle queue or device shows that an acquire is done with its fence, so if the wait fails, the fence is polled. */
  #awaitArrival(): void {
    if (!this.#arriving) return;
    const { vk, handle } = this.#device.driver;
    const deadline = performance.now() + ARRIVAL;
    if (vk.vkWaitForFences(handle, 1, this.#fence, 1, BigInt(ARRIVAL * 1e6)) >= 0) return;
    while (vk.vkGetFenceStatus(handle, this.#fence[0]) === Result.NOT_READY && performance.now() < deadline);
  }
}

function describe({ surface, width, height, format, presentMode, capabilities, old }: ChainSpec) {
  const { minImageCount, maxImageCount, supportedTransforms, currentTransform, supportedCompositeAlpha } = capabilities;
  return Vk.SwapchainCreateInfo.create({
    surface,
    minImageCount: Math.min(minImageCount + 1, maxImageCount || Infinity),
    imageFormat: IMAGE_FORMATS[format].code,
    imageColorSpace: Vk.COLOR_SPACE_SRGB_NONLINEAR_KHR,
    imageExtent: { width, height },
    imageArrayLayers: 1,
    imageUsage: usageOf(capabilities),
    preTransform: supportedTransforms & Vk.SURFACE_TRANSFORM_IDENTITY_BIT_KHR || currentTransform,
    // The lowest bit that is set, which is "opaque" wherever that is offered.
    compositeAlpha: supportedCompositeAlpha & -supportedCompositeAlpha,
    presentMode,
    // The pixels that another window covers may be read back too.
    clipped: false,
    oldSwapchain: old,
  });
}

function usageOf({ supportedUsageFlags }: SurfaceCapabilities): number {
  return Vk.IMAGE_USAGE_COLOR_ATTACHMENT_BIT | supportedUsageFlags & Vk.IMAGE_USAGE_TRANSFER_SRC_BIT;
}

function createImages(device: DeviceState, spec: ChainSpec & { handle: bigint }, owner: Owner): ChainImage[] {
  const { driver } = device;
  const images = enumerate(
    HANDLE_ITEMS,
    (count, items) => driver.vk.vkGetSwapchainImagesKHR(driver.handle, spec.handle, count, items),
    { command: "vkGetSwapchainImagesKHR", action: owner.action },
  );
  const canvases = presentedCanvases(device, { ...spec, images, usage: usageOf(spec.capabilities) }, owner);
  return canvases.map((canvas, index) => {
    // Made now, so that a loop makes nothing when the display first hands out this image.
    Framebuffer.of(device, { targets: [spec], canvases: [canvas], layer: 0 }, new Check(owner.action));
    return {
      index,
      canvas,
      drawn: driver.create("Semaphore", Vk.SemaphoreCreateInfo.create(), owner),
      signalled: false,
    };
  });
}

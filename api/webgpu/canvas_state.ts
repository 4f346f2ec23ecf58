import type { DisplayMode } from "../../pacing/display/display.ts";
import { Check } from "../core/check.ts";
import { Lifetime } from "../core/lifetime.ts";
import { isObject } from "../core/show.ts";
import type { Size } from "../core/size.ts";
import type { Steps } from "../core/steps.ts";
import { DISPLAY_MODES } from "../loop/output.ts";
import type { SurfaceSource, WindowState } from "../window_system/surface_source.ts";
import { WindowWatch } from "../window_system/window_watch.ts";
import type { DeviceSource } from "./blocking_gpu.ts";
import { DeviceWatch } from "./device_watch.ts";
import { checkDevice, endsUnannounced } from "./runtime.ts";
import { createStretch, type Stretch } from "./stretch.ts";
import { sameSize, Surface } from "./surface.ts";

/** `presentMode` is an extension of Deno's. */
type Configuration = GPUCanvasConfiguration & { readonly presentMode?: string };

const MAX_SIDE = 16384;
const FORMATS = { bgra8unorm: "bgra8unorm", rgba8unorm: "rgba8unorm", rgba16float: "rgba16float" } as const;
const MODES = { ...DISPLAY_MODES, "auto-vsync": "fifo", "auto-no-vsync": "immediate" } as const;

const configuring = new Check("configure canvas");
const getting = new Check("get current texture");

function readViewFormats(list: Iterable<GPUTextureFormat>, format: GPUTextureFormat): GPUTextureFormat[] {
  if (!isObject(list) || !(Symbol.iterator in list)) throw configuring.shape("viewFormats", list, "an array");
  const names = format === "rgba16float" ? [format] : [format, `${format}-srgb` as GPUTextureFormat];
  const allowed = Object.fromEntries(names.map((name) => [name, name]));
  return Array.from(list, (name) => configuring.choice("each of viewFormats", name, allowed));
}

/** A window's surface outlives its canvas, and serves the next one. */
const windows = new WeakMap<WindowState, { surface: Surface; canvas: Lifetime }>();

/**
 * The inner side of a canvas: its size, and the texture that the script draws into. That is the window's own image if
 * it can be. If not, it is a spare one, which is drawn over the image as a visible frame ends.
 */
export class CanvasState implements DeviceSource {
  readonly lifetime: Lifetime;
  readonly watch: WindowWatch;
  readonly listeners: Set<() => void> = new Set();
  configuration: Configuration | undefined;
  device: DeviceWatch | undefined;
  mode: DisplayMode = "fifo";
  /** Whether a pacer is in the middle of a frame. */
  claimed = false;
  /** The most pixels that a side can have, on the device once there is one. */
  largestSide = MAX_SIDE;

  readonly #window: WindowState;
  readonly #surface: Surface;
  /** Whether an image is acquired only when the script asks for it, so that none is held while the loop sleeps. */
  readonly #lazy = endsUnannounced();
  /** The window's size as its last poll left it, and the last such size that had an area. */
  readonly #polled: Size;
  #followed: Size = { width: 1, height: 1 };
  #size: Size = this.#followed;
  /** The size that the script last set, and whether the texture keeps that while the window's changes. */
  #wanted: Size | undefined;
  #pinned = false;
  /** Whether a visible frame is open. At other times the image is not to be had, or is waiting for its present. */
  #drawing = false;
  /** What the script has been given since the last frame ended, and how many submissions it had made by then. */
  #given: { texture: GPUTexture; submissions: number } | undefined;
  #spare: GPUTexture | undefined;
  #stretch: Stretch | undefined;

  constructor(source: SurfaceSource, window: WindowState, check: Check) {
    window.lifetime.check(check.action);
    const earlier = windows.get(window);
    if (earlier?.canvas.disposed === false) throw check.misuse("the window already has one. Use that, or dispose it");
    const surface = this.#surface = earlier?.surface ?? new Surface(window.native(), check);
    // Deno destroys its swapchain after the script's last line.
    window.keepConnection();
    this.#window = window;
    this.#polled = source.size!;
    const lifetime = this.lifetime = new Lifetime("canvas", window.lifetime);
    lifetime.onDispose = () => {
      this.device?.listeners.delete(this.#submitting);
      surface.discard();
    };
    lifetime.beforeEnd(() => surface.discard());
    windows.set(window, { surface, canvas: lifetime });
    this.watch = lifetime.build(() =>
      new WindowWatch(source, {
        lifetime,
        queued: true,
        prepare: (wayland) => surface.image !== undefined && wayland.prepare(surface.image),
        present: () => surface.present(),
      })
    );
  }

  /** The window's size, or what the script has set since that last changed. */
  get size(): Size {
    this.follow();
    return this.#size;
  }

  set size(size: Size) {
    this.follow();
    this.#size = this.#wanted = size;
  }

  /** From now on, the texture changes its size only when the script sets one. */
  pin(): void {
    this.#wanted ??= this.size;
    this.#pinned = true;
  }

  /** Gives the size that the window's images should have. */
  follow(): Size {
    const width = Math.min(this.#polled.width, this.largestSide);
    const height = Math.min(this.#polled.height, this.largestSide);
    const size = { width, height };
    if (width > 0 && height > 0 && !sameSize(this.#followed, size)) this.#size = this.#followed = size;
    return this.#followed;
  }

  check(action: string): void {
    this.#window.lifetime.check(action);
    this.lifetime.check(action);
  }

  configure(configuration: Configuration): void {
    const { action } = configuring;
    if (!isObject(configuration as unknown)) throw configuring.shape("configuration", configuration, "an object");
    const { device, format, usage = GPUTextureUsage.RENDER_ATTACHMENT, presentMode = "fifo" } = configuration;
    checkDevice(device, configuring);
    configuring.choice("format", format, FORMATS);
    const viewFormats = readViewFormats(configuration.viewFormats ?? [], format);
    configuring.integer("usage", usage, 1, 0x1f);
    const mode = configuring.choice("presentMode", presentMode, MODES);
    const settled = { ...configuration, device, format, usage, viewFormats };
    this.check(action);
    if ((this.#surface.device ?? device) !== device) {
      throw configuring.unsupported("Deno cannot move a window to another device. Open a new window for this one");
    }
    const watch = DeviceWatch.of(device);
    watch.probe();
    watch.check(action);

    this.largestSide = device.limits.maxTextureDimension2D ?? MAX_SIDE;
    this.unconfigure();
    // Every window takes the preferred format, and is opaque. Other choices work on some systems only.
    const preferred = navigator.gpu.getPreferredCanvasFormat();
    const own = format === preferred ? { usage: usage | GPUTextureUsage.RENDER_ATTACHMENT, viewFormats } : {};
    this.#surface.configure({ device, format: preferred, presentMode, ...own } as Configuration, this.follow());
    this.watch.interrupt();
    this.watch.sources.queued = mode === "fifo";
    this.configuration = settled;
    this.device = watch;
    watch.listeners.add(this.#submitting);
    this.mode = mode;
  }

  unconfigure(): void {
    this.configuration = this.#given = this.#spare = undefined;
  }

  currentTexture(): GPUTexture {
    const { action } = getting;
    this.check(action);
    if (!this.configuration) throw getting.misuse("the canvas is not configured. Call its context's configure() first");
    this.device!.check(action);
    const { device, format, usage, viewFormats } = this.configuration;
    const size = this.#pinned ? this.#wanted! : this.size;
    // It may have been set before there was a device.
    getting.integer("the canvas's longer side", Math.max(size.width, size.height), 1, this.largestSide);
    const given = this.#given?.texture;
    if (sameSize(given, size) && (given === this.#surface.image || given === this.#spare)) return given!;

    let texture = this.#drawing ? this.#acquire(action) : undefined;
    if (texture?.format !== format || !sameSize(texture, size)) {
      if (!sameSize(this.#spare, size)) {
        this.#spare?.destroy();
        const sampled = usage! | GPUTextureUsage.TEXTURE_BINDING;
        this.#spare = device.createTexture({ size: [size.width, size.height], format, usage: sampled, viewFormats });
      }
      texture = this.#spare!;
    }
    this.#given = { texture, submissions: this.device!.submissions };
    return texture;
  }

  /** Waits until there is an image, or will be once the context is configured. `false` if the window is hidden. */
  *begin(action: string): Steps<boolean> {
    this.#drawing = false;
    if (!(yield* this.watch.ready(action))) return false;
    this.check(action);
    if (!this.configuration || this.#lazy) return this.#drawing = true;
    // A swapchain that has just failed is replaced in the frame, whose poll will have found the window's new size.
    return this.#drawing = this.#acquire(action) !== undefined || this.#surface.failures === 1;
  }

  /** Presents the frame, and says so. If the script has asked for no texture, the image is kept for the next one. */
  end(index: number, synchronous: boolean, action: string): boolean {
    const given = this.#drawing ? this.#given : undefined;
    this.#drawing = false;
    this.#given = undefined;
    // What was drawn between frames may have no image yet.
    const image = given && (this.#surface.image ?? (this.#lazy ? this.#acquire(action) : undefined));
    if (!given || !image) return false;
    const { device } = this.configuration!;
    if (given.texture === this.#spare) {
      (this.#stretch ??= createStretch(device, image.format))(given.texture, image);
    } else if (given.submissions === this.device!.submissions) {
      // To present an image that no submission has used, wgpu breaks Vulkan's rules.
      const encoder = device.createCommandEncoder();
      const view = image.createView();
      encoder.beginRenderPass({ colorAttachments: [{ view, loadOp: "load", storeOp: "store" }] }).end();
      device.queue.submit([encoder.finish()]);
    }
    this.watch.present(index, synchronous, action);
    return true;
  }

  readonly #submitting = (): void => this.listeners.forEach((listener) => listener());

  #acquire(action: string): GPUTexture | undefined {
    try {
      return this.#surface.acquire(this.follow());
    } catch (cause) {
      const advice = `If the window does not allow its configuration, the device's "uncapturederror" event says why`;
      throw new Error(`Cannot ${action}: WebGPU has no image for the window. ${advice}`, { cause });
    } finally {
      // A lost device is the better explanation of any failure.
      if (!this.#surface.image && this.device!.probe()) this.device!.check(action);
    }
  }
}

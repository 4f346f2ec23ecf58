import * as Glfw from "../../ffi/glfw.ts";
import { checkResult } from "../../ffi/result.ts";
import { cString } from "../../structs/pointers.ts";
import { Check } from "../core/check.ts";
import { Lifetime } from "../core/lifetime.ts";
import { internal, Resource } from "../core/resource.ts";
import type { SurfaceSource } from "../present/surface.ts";
import { buttonName, keyName } from "./keys.ts";
import { Session } from "./session.ts";

/** Options for {@linkcode openWindow}. */
export interface WindowOptions {
  /** By default "vkpace". */
  readonly title?: string;
  /** In the desktop's units, which may each be several pixels. By default 800. */
  readonly width?: number;
  /** By default 600. */
  readonly height?: number;
  /** By default `true`. */
  readonly resizable?: boolean;
  /** The path of the GLFW library, for the first window. By default, the system's is found. */
  readonly library?: string;
}

/**
 * The keyboard and the mouse at one moment. Keys are named as by the web's `KeyboardEvent.code`, such as `"KeyW"` and
 * `"Escape"`, and buttons `"MouseLeft"`, `"MouseRight"` and `"MouseMiddle"`.
 */
export interface Input {
  /** Whether the user has asked to close the window. */
  readonly closed: boolean;
  /** The pointer, in pixels from the left edge. */
  readonly mouseX: number;
  /** The pointer, in pixels from the top edge. */
  readonly mouseY: number;
  /** How far the wheel has turned since the last poll. Away from the user is positive. */
  readonly scroll: number;
  /** The keys and buttons that are held down. */
  readonly down: ReadonlySet<string>;
  /** Those that went down since the last poll, however briefly. */
  readonly pressed: ReadonlySet<string>;
}

const MAX_SIDE = 16384;
const opening = new Check("open window");

/** Pixels in each of the desktop's units. A minimised window has no size to tell by. */
const scale = (pixels: number, units: number) => pixels > 0 && units > 0 ? pixels / units : 1;

/** A window on the desktop. Disposing it disposes its swapchain first. */
export class Window extends Resource {
  /** What to give `openDevice` as `surface`. */
  readonly surface: SurfaceSource;
  readonly #lifetime: Lifetime;
  readonly #session: Session;
  readonly #handle: Deno.PointerObject;
  readonly #size = { width: 0, height: 0 };
  readonly #down = new Set<string>();
  readonly #ints = [new Int32Array(1), new Int32Array(1)] as const;
  readonly #doubles = [new Float64Array(1), new Float64Array(1)] as const;
  #pressed = new Set<string>();
  #scroll = 0;
  #title: string;

  /** @ignore */
  constructor(options: WindowOptions) {
    opening.keys("options", options, ["title", "width", "height", "resizable", "library"]);
    const title = opening.text("title", options.title ?? "vkpace");
    const width = opening.integer("width", options.width ?? 800, 1, MAX_SIDE);
    const height = opening.integer("height", options.height ?? 600, 1, MAX_SIDE);
    const resizable = opening.flag("resizable", options.resizable, true);
    const path = options.library === undefined ? undefined : opening.text("library", options.library);
    if ("WorkerGlobalScope" in globalThis) {
      throw opening.unsupported("GLFW works only on the main thread, not in a Worker");
    }

    const session = Session.join(path, opening);
    const { glfw } = session;
    const lifetime = new Lifetime("window");
    super(lifetime);
    lifetime.defer(() => session.release());
    this.#lifetime = lifetime;
    this.#session = session;
    this.#title = title;
    this.#handle = lifetime.build(() => {
      glfw.glfwWindowHint(Glfw.GLFW_CLIENT_API, Glfw.GLFW_NO_API);
      glfw.glfwWindowHint(Glfw.GLFW_RESIZABLE, Number(resizable));
      const handle = glfw.glfwCreateWindow(width, height, cString(title), null, null);
      if (handle === null) throw opening.unsupported(session.lastError());
      this.#listen(handle);
      lifetime.defer(() => glfw.glfwDestroyWindow(handle));
      return handle;
    });
    this.#measure();
    const surface = (instance: Deno.PointerObject) => this.#createSurface(instance);
    this.surface = Object.assign({ system: "vulkan", surface, size: this.#size } as const, { [internal]: lifetime });
  }

  /** The `GLFWwindow*`. */
  get handle(): Deno.PointerObject {
    this.#lifetime.check("get the handle");
    return this.#handle;
  }

  /** Pixels across at the last poll, or 0 while it is minimised. */
  get width(): number {
    return this.#size.width;
  }

  /** Pixels down at the last poll, or 0 while it is minimised. */
  get height(): number {
    return this.#size.height;
  }

  /** The text of its title bar. */
  get title(): string {
    return this.#title;
  }

  set title(title: string) {
    const check = new Check("set title");
    this.#lifetime.check(check.action);
    this.#session.glfw.glfwSetWindowTitle(this.#handle, cString(check.text("title", title)));
    this.#title = title;
  }

  /** Handles the desktop's events and reads input. Call it first in every frame, visible or not. It never waits. */
  poll(): Input {
    this.#lifetime.check("poll window");
    const { glfw } = this.#session;
    // On X11 a poll that finds events already queued reads no newer ones, which would then come a frame late.
    glfw.glfwPollEvents();
    glfw.glfwPollEvents();
    this.#measure();
    // The pointer comes in the desktop's units.
    const [width, height] = this.#ints;
    const [x, y] = this.#doubles;
    glfw.glfwGetWindowSize(this.#handle, width, height);
    glfw.glfwGetCursorPos(this.#handle, x, y);
    const input = {
      closed: glfw.glfwWindowShouldClose(this.#handle) !== 0,
      mouseX: x[0] * scale(this.width, width[0]),
      mouseY: y[0] * scale(this.height, height[0]),
      scroll: this.#scroll,
      down: new Set(this.#down),
      pressed: this.#pressed,
    };
    this.#scroll = 0;
    this.#pressed = new Set();
    return input;
  }

  #measure(): void {
    const { glfw } = this.#session;
    const [width, height] = this.#ints;
    glfw.glfwGetFramebufferSize(this.#handle, width, height);
    // Only Windows gives a minimised window no size by itself.
    const shown = glfw.glfwGetWindowAttrib(this.#handle, Glfw.GLFW_ICONIFIED) === 0;
    this.#size.width = shown ? width[0] : 0;
    this.#size.height = shown ? height[0] : 0;
  }

  #listen(handle: Deno.PointerObject): void {
    const { glfw } = this.#session;
    const onButton = (name: string | undefined, action: number) => {
      if (name === undefined) return;
      if (action === Glfw.GLFW_RELEASE) this.#down.delete(name);
      if (action === Glfw.GLFW_PRESS) { for (const set of [this.#down, this.#pressed]) set.add(name); }
    };
    const key = new Deno.UnsafeCallback(
      { parameters: ["pointer", "i32", "i32", "i32", "i32"], result: "void" },
      (_window, code, _scancode, action) => onButton(keyName(code), action),
    );
    const button = new Deno.UnsafeCallback(
      { parameters: ["pointer", "i32", "i32", "i32"], result: "void" },
      (_window, code, action) => onButton(buttonName(code), action),
    );
    const scroll = new Deno.UnsafeCallback(
      { parameters: ["pointer", "f64", "f64"], result: "void" },
      (_window, _x, y) => void (this.#scroll += y),
    );
    this.#lifetime.defer(() => [key, button, scroll].forEach((callback) => callback.close()));
    glfw.glfwSetKeyCallback(handle, key.pointer);
    glfw.glfwSetMouseButtonCallback(handle, button.pointer);
    glfw.glfwSetScrollCallback(handle, scroll.pointer);
  }

  #createSurface(instance: Deno.PointerObject): bigint {
    const out = new BigUint64Array(1);
    const result = this.#session.glfw.glfwCreateWindowSurface(instance, this.handle, null, out);
    const advice = result === 0 ? undefined : this.#session.lastError();
    checkResult(result, { command: "glfwCreateWindowSurface", action: "create surface", advice });
    return out[0];
  }
}

/**
 * Opens a window through the system's GLFW, 3.3 or later.
 *
 * ```ts
 * import { openDevice } from "@vkpace/vulkan";
 * import { openWindow } from "@vkpace/vulkan/glfw";
 *
 * using win = openWindow({ title: "Teal" });
 * await using device = openDevice({ surface: win.surface });
 * const swapchain = device.createSwapchain();
 *
 * for await (const frame of device.queue.createPacer({ swapchain })) {
 *   if (win.poll().closed || frame.index === 60) break;
 *   frame.submit((commands) => commands.render(swapchain, () => {}, { clear: [0, 0.2, 0.2, 1] }));
 * }
 * ```
 */
export function openWindow(options: WindowOptions = {}): Window {
  return new Window(options);
}

import * as Glfw from "../../ffi/glfw.ts";
import type { Lifetime } from "../core/lifetime.ts";
import { buttonName, keyName } from "./keys.ts";

/**
 * The keyboard and the mouse at one moment. Keys are named as by the web's `KeyboardEvent.code`, such as `"KeyW"` and
 * `"Escape"`, and buttons `"MouseLeft"`, `"MouseRight"` and `"MouseMiddle"`.
 */
export interface Input {
  /** Whether the user has asked to close the window. */
  readonly closed: boolean;
  /** Whether the keyboard goes to this window. */
  readonly focused: boolean;
  /** The pointer, in pixels from the left edge. It stands still while the cursor is captured. */
  readonly mouseX: number;
  /** The pointer, in pixels from the top edge. It stands still while the cursor is captured. */
  readonly mouseY: number;
  /**
   * How far the mouse has moved to the right since the last poll. That is in pixels, or while the cursor is captured
   * in the mouse's own units, which no edge of the screen limits.
   */
  readonly movementX: number;
  /** How far the mouse has moved down since the last poll, in the units of `movementX`. */
  readonly movementY: number;
  /** How far the wheel has turned since the last poll. Away from the user is positive. */
  readonly scroll: number;
  /** The keys and buttons that are held down. */
  readonly down: ReadonlySet<string>;
  /** Those that went down since the last poll, however briefly. */
  readonly pressed: ReadonlySet<string>;
  /** Those that came up since the last poll. Losing the focus releases all that are held. */
  readonly released: ReadonlySet<string>;
}

type Point = { readonly x: number; readonly y: number };

/** Gathers a window's input from one poll to the next. */
export class InputReader {
  /** Whether a captured cursor gives the mouse's motion unaccelerated. */
  readonly raw: boolean;
  readonly #glfw: Glfw.Glfw["symbols"];
  readonly #window: Deno.PointerObject;
  readonly #doubles = [new Float64Array(1), new Float64Array(1)] as const;
  readonly #down = new Set<string>();
  #pressed = new Set<string>();
  #released = new Set<string>();
  #scroll = 0;
  #captured = false;
  #pointer: Point = { x: 0, y: 0 };
  /** GLFW's cursor position, from which movement is measured. Absent if it may since have jumped. */
  #origin: Point | undefined;

  /** The callbacks are closed with `lifetime`, which must destroy the window first. */
  constructor(glfw: Glfw.Glfw["symbols"], window: Deno.PointerObject, lifetime: Lifetime) {
    this.#glfw = glfw;
    this.#window = window;
    const key = new Deno.UnsafeCallback(
      { parameters: ["pointer", "i32", "i32", "i32", "i32"], result: "void" },
      (_window, code, _scancode, action) => this.#onButton(keyName(code), action),
    );
    const button = new Deno.UnsafeCallback(
      { parameters: ["pointer", "i32", "i32", "i32"], result: "void" },
      (_window, code, action) => this.#onButton(buttonName(code), action),
    );
    const scroll = new Deno.UnsafeCallback(
      { parameters: ["pointer", "f64", "f64"], result: "void" },
      (_window, _x, y) => void (this.#scroll += y),
    );
    // Where the pointer comes in, GLFW's position jumps. Even a captured one does on X11, which would spin a camera.
    const enter = new Deno.UnsafeCallback({ parameters: ["pointer", "i32"], result: "void" }, (_window, entered) => {
      if (entered) this.#origin = undefined;
    });
    lifetime.defer(() => [key, button, scroll, enter].forEach((callback) => callback.close()));
    glfw.glfwSetKeyCallback(window, key.pointer);
    glfw.glfwSetMouseButtonCallback(window, button.pointer);
    glfw.glfwSetScrollCallback(window, scroll.pointer);
    glfw.glfwSetCursorEnterCallback(window, enter.pointer);
    this.raw = glfw.glfwRawMouseMotionSupported() !== 0;
    // This takes effect only while the cursor is captured.
    if (this.raw) glfw.glfwSetInputMode(window, Glfw.GLFW_RAW_MOUSE_MOTION, 1);
  }

  get captured(): boolean {
    return this.#captured;
  }

  set captured(captured: boolean) {
    if (captured === this.#captured) return;
    this.#captured = captured;
    const mode = captured ? Glfw.GLFW_CURSOR_DISABLED : Glfw.GLFW_CURSOR_NORMAL;
    this.#glfw.glfwSetInputMode(this.#window, Glfw.GLFW_CURSOR, mode);
    this.#origin = this.#cursor();
  }

  /** What has happened since the last call. The scales are the pixels in each of the desktop's units. */
  take(scaleX: number, scaleY: number): Input {
    const cursor = this.#cursor();
    const origin = this.#origin ?? cursor;
    const captured = this.#captured;
    if (!captured) this.#pointer = { x: cursor.x * scaleX, y: cursor.y * scaleY };
    const input = {
      closed: this.#glfw.glfwWindowShouldClose(this.#window) !== 0,
      focused: this.#glfw.glfwGetWindowAttrib(this.#window, Glfw.GLFW_FOCUSED) !== 0,
      mouseX: this.#pointer.x,
      mouseY: this.#pointer.y,
      movementX: (cursor.x - origin.x) * (captured ? 1 : scaleX),
      movementY: (cursor.y - origin.y) * (captured ? 1 : scaleY),
      scroll: this.#scroll,
      down: new Set(this.#down),
      pressed: this.#pressed,
      released: this.#released,
    };
    this.#origin = cursor;
    this.#scroll = 0;
    this.#pressed = new Set();
    this.#released = new Set();
    return input;
  }

  /** In the desktop's units, or while captured the sum of the mouse's motion. */
  #cursor(): Point {
    const [x, y] = this.#doubles;
    this.#glfw.glfwGetCursorPos(this.#window, x, y);
    return { x: x[0], y: y[0] };
  }

  #onButton(name: string | undefined, action: number): void {
    if (name === undefined) return;
    if (action === Glfw.GLFW_PRESS) {
      this.#down.add(name);
      this.#pressed.add(name);
    } else if (action === Glfw.GLFW_RELEASE && this.#down.delete(name)) {
      this.#released.add(name);
    }
  }
}

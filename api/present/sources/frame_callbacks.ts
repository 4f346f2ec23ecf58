import { openWayland, POLLIN, type Wayland, WL_SURFACE_FRAME } from "../../../ffi/wayland.ts";
import type { Lifetime } from "../../core/lifetime.ts";
import type { Steps } from "../../core/steps.ts";
import type { WaylandSurface } from "../wayland_surface.ts";

/** Another reader of the connection may take the event that would end a wait, so none lasts more milliseconds. */
const MAX_WAIT = 4;
/** An event that is found within this many milliseconds of the last look has only just come. */
export const FRESH = 0.3;
/** A loop that outruns the compositor by this many frames asks for no more callbacks until some have come. */
const MAX_OUTSTANDING = 32;

/**
 * A Wayland compositor's word that it has taken a frame and wants another. It withholds that while the window is hidden,
 * which is the only sign of hiding that Wayland gives. The events come on a queue of their own, and only to this thread.
 *
 * [`wl_surface.frame`](https://wayland.freedesktop.org/docs/html/apa.html#protocol-spec-wl_surface)
 */
export class FrameCallbacks {
  /** The earliest that the last callback can have come. */
  lastHeard = -Infinity;
  /** Whether the connection to the compositor has ended. */
  broken = false;

  readonly #wl: Wayland["symbols"];
  readonly #display: Deno.PointerObject;
  readonly #queue: Deno.PointerValue;
  readonly #surface: Deno.PointerValue;
  readonly #listener: BigUint64Array<ArrayBuffer>;
  /** A `pollfd` and a `timespec`. */
  readonly #socket: Int32Array<ArrayBuffer>;
  readonly #noTime = new BigInt64Array(2);
  readonly #onFrame: (id: number, time: number) => void;
  /** Oldest first, which is the order that they come in. */
  readonly #outstanding: { id: number; proxy: Deno.PointerValue }[] = [];
  #newest: number | undefined;
  #lastLook = -Infinity;

  /** `onFrame` hears of each present whose callback was seen as it came. */
  constructor({ display, surface }: WaylandSurface, lifetime: Lifetime, onFrame: (id: number, time: number) => void) {
    const library = openWayland();
    const wl = this.#wl = library.symbols;
    const done = new Deno.UnsafeCallback({ parameters: ["pointer", "pointer", "u32"], result: "void" }, (_, proxy) => {
      const index = this.#outstanding.findIndex((request) => Deno.UnsafePointer.equals(request.proxy, proxy));
      this.#newest = this.#outstanding[index].id;
      this.#drop(0, index + 1);
    });
    this.#display = display;
    this.#queue = wl.wl_display_create_queue(display);
    this.#surface = wl.wl_proxy_create_wrapper(surface);
    this.#listener = BigUint64Array.of(BigInt(Deno.UnsafePointer.value(done.pointer)));
    this.#socket = Int32Array.of(wl.wl_display_get_fd(display), POLLIN);
    this.#onFrame = onFrame;
    wl.wl_proxy_set_queue(this.#surface, this.#queue);
    lifetime.defer(() => {
      this.clear();
      wl.wl_proxy_wrapper_destroy(this.#surface);
      wl.wl_event_queue_destroy(this.#queue);
      done.close();
      library.close();
    });
  }

  /** The id of the oldest present whose callback has not come. */
  get oldest(): number | undefined {
    return this.#outstanding[0]?.id;
  }

  /** Asks for a callback for the surface's next commit, which is the present with this id. */
  request(id: number): void {
    if (this.#outstanding.length >= MAX_OUTSTANDING) return;
    const wl = this.#wl;
    const noArguments = new BigUint64Array(1);
    const proxy = wl.wl_proxy_marshal_array_constructor(
      this.#surface,
      WL_SURFACE_FRAME,
      noArguments,
      wl.wl_callback_interface,
    );
    if (proxy === null) return;
    wl.wl_proxy_add_listener(proxy, this.#listener, null);
    this.#outstanding.push({ id, proxy });
  }

  /** Stops expecting the callbacks that are outstanding. */
  clear(): void {
    this.#drop(0, this.#outstanding.length);
  }

  /** Takes in the callbacks that have come. */
  poll(): void {
    if (this.#outstanding.length === 0) return;
    const wl = this.#wl;
    if (wl.wl_display_prepare_read_queue(this.#display, this.#queue) === 0) {
      if (wl.ppoll(this.#socket, 1n, this.#noTime, null) > 0) wl.wl_display_read_events(this.#display);
      else wl.wl_display_cancel_read(this.#display);
    }
    this.#newest = undefined;
    this.broken ||= wl.wl_display_dispatch_queue_pending(this.#display, this.#queue) < 0;
    if (this.broken) this.clear();
    const now = performance.now();
    if (this.#newest !== undefined) {
      this.lastHeard = this.#lastLook;
      if (now - this.#lastLook < FRESH) this.#onFrame(this.#newest, now);
    }
    this.#lastLook = now;
  }

  /** Sleeps until the compositor says anything, and says whether that ended the sleep early. */
  *wait(milliseconds: number): Steps<boolean> {
    const before = this.oldest;
    this.poll();
    if (this.oldest !== before || milliseconds <= 0) return true;
    const timeout = BigInt64Array.of(0n, BigInt(Math.ceil(Math.min(milliseconds, MAX_WAIT) * 1e6)));
    const woken =
      (yield (async) => (async ? this.#wl.ppollAsync : this.#wl.ppoll)(this.#socket, 1n, timeout, null)) > 0;
    this.#lastLook = performance.now();
    this.poll();
    return woken || milliseconds > MAX_WAIT;
  }

  #drop(start: number, count: number): void {
    for (const { proxy } of this.#outstanding.splice(start, count)) this.#wl.wl_proxy_destroy(proxy);
  }
}

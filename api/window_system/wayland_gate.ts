import { FrameCallbacks } from "./frame_callbacks.ts";
import type { WaylandQueue } from "./wayland_queue.ts";

/** How many milliseconds a display may ignore a window's finished frames before the window counts as hidden. */
export const PATIENCE = 100;
/** How many of the first presents may be used to find out whether presents block, and how many tries that gets. */
const EARLY = 16;
const MAX_TRIES = 3;
/** For how many milliseconds a look at the compositor's events is new enough to tell whether a window is hidden. */
const FRESH = 2;

/** A queue of GPU work, by the serial numbers of its submissions. */
export interface Work {
  readonly submitted: number;
  /** Whether that submission has finished. */
  poll(serial: number, action: string): boolean;
}

/**
 * Says when a present on Wayland is safe. Without the fifo-v1 protocol, a driver makes each FIFO present wait for the
 * compositor's callback for the one before, with no timeout, and a hidden window gets none. So the library asks for the
 * same callback, and presents only once that has come.
 */
export class WaylandGate {
  readonly callbacks: FrameCallbacks;
  readonly #queue: WaylandQueue;
  readonly #foreign: boolean;
  /** Whether a present has been seen to return ahead of the last one's callback, as it does with fifo-v1. */
  #neverBlocks = false;
  /** How many presents have queued. */
  #presents = 0;
  #triesLeft: number;
  #lastRequest = -Infinity;
  /** The present whose callback is awaited, its last submission, and when that was found finished. */
  #awaited: { id: number; serial: number; since?: number; committed: boolean } | undefined;

  /** A `foreign` present is another renderer's, which may have committed nothing. */
  constructor(queue: WaylandQueue, foreign: boolean) {
    this.#queue = queue;
    this.#foreign = foreign;
    this.callbacks = new FrameCallbacks(queue);
    this.#triesLeft = queue.offers("wp_fifo_manager_v1") ? MAX_TRIES : 0;
  }

  /** Whether a present that queues may be made now. */
  opens(): boolean {
    const { callbacks } = this;
    if (this.#neverBlocks) return true;
    callbacks.poll();
    if (callbacks.oldest === undefined) return true;
    // No interface tells whether the driver uses fifo-v1 where it is offered. It is tried just after the window has
    // appeared, when it is unlikely to be hidden again within a refresh.
    return this.#presents < EARLY && performance.now() - callbacks.lastHeard < PATIENCE / 2 && this.#triesLeft-- > 0;
  }

  /** Comes before each present. Where none can block, a callback now and then is enough to notice a hidden window. */
  announce(): void {
    const now = performance.now();
    if (this.#neverBlocks && now < this.#lastRequest + PATIENCE / 4) return;
    this.#lastRequest = now;
    this.callbacks.request();
  }

  /** Takes in that the present with this id has returned. It must have been announced. */
  presented(id: number, queued: boolean, certain: boolean): void {
    const { callbacks } = this;
    // Each look costs some tens of microseconds, so there is none that could not change the outcome.
    if (!this.#neverBlocks && (!certain || callbacks.oldest !== undefined)) callbacks.poll();
    // A window that has never had an image gets no callbacks, and shutting the gate would keep it so.
    if (certain || callbacks.lastHeard > -Infinity) callbacks.expect(id);
    if (!queued || this.#neverBlocks) return;
    this.#presents++;
    this.#neverBlocks = (callbacks.oldest ?? id) < id;
  }

  /** Whether the compositor has stopped taking frames. The time runs once the GPU is done, as it waits for that too. */
  hidden(work: Work | undefined, action: string): boolean {
    if (performance.now() > this.#queue.lastLook + FRESH) this.callbacks.poll();
    const id = this.callbacks.oldest;
    if (id === undefined) return false;
    if (this.#awaited?.id !== id) this.#awaited = { id, serial: work?.submitted ?? 0, committed: !this.#foreign };
    const awaited = this.#awaited;
    if (work?.poll(awaited.serial, action) === false) return false;
    if (performance.now() < (awaited.since ??= performance.now()) + PATIENCE) return false;
    if (awaited.committed) return true;
    // The request may never have been committed. If so, a window that can be seen answers this within a refresh.
    this.#queue.commit();
    awaited.committed = true;
    awaited.since = performance.now() - PATIENCE / 2;
    return false;
  }
}

import { SlidingWindow } from "../../pacing/sliding_window.ts";
import type { DeviceState } from "../context/device_state.ts";
import { sleep, SLICE, slice, type Steps, turn } from "../core/steps.ts";
import type { Presenter } from "../present/presenter.ts";
import type { InFlight } from "./in_flight.ts";

/** The most milliseconds that are spun away before a deadline, however coarse the system's timers are. */
const MAX_SPIN = 2;
/** The share of sleeps that should end in time. The rest is not worth the spinning. */
const PUNCTUALITY = 0.8;
/** A loop that never has to wait still gives the event loop a turn this often, in milliseconds. */
const TURN_INTERVAL = 1;

/**
 * Waits for a deadline more precisely than a timer can. A fence wait with a timeout is the sleep, as it is portable, has
 * a nonblocking form and ends early when the GPU does. It stops short by its own measured overshoot.
 */
export class Sleeper {
  readonly #device: DeviceState;
  readonly #inFlight: InFlight;
  readonly #overshoots = new SlidingWindow(32);
  #lastTurn = -Infinity;

  constructor(device: DeviceState, inFlight: InFlight) {
    this.#device = device;
    this.#inFlight = inFlight;
  }

  /**
   * Sleeps towards `deadline`, or not at all if that is close. The caller repeats this, and so spins the rest. Given a
   * presenter, it sleeps where it can watch the display.
   */
  *toward(deadline: number, now: number, presenter: Presenter | undefined, action: string): Steps<void> {
    const duration = deadline - now - Math.min(Math.max(this.#overshoots.quantile(PUNCTUALITY), 0), MAX_SPIN);
    if (duration <= 0) return void (presenter?.watchable && (yield* presenter.watch(0, action)));
    const length = Math.min(duration, SLICE);
    const woken = yield* presenter?.watchable
      ? presenter.watch(length, action)
      : this.#inFlight.empty
      ? this.#sleep(length, action)
      : this.#inFlight.wait(slice(length), action);
    const overshoot = performance.now() - now - length;
    if (!woken && overshoot > -1) this.#overshoots.add(overshoot);
  }

  /** Lets timers, signals and input events run, which a chain of resolved promises would starve. */
  *turn(now: number): Steps<void> {
    if (now - this.#lastTurn < TURN_INTERVAL) return;
    this.#lastTurn = now;
    yield turn;
  }

  *#sleep(length: number, action: string): Steps<boolean> {
    const deadline = performance.now() + length;
    yield* this.#device.driver.waitForFence(this.#device.idleFence(action), slice(length), action);
    // AMD's own drivers may return at once from a fence that was never submitted.
    const left = deadline - performance.now();
    if (left > Math.max(length / 2, 1)) yield (async) => sleep(left, async);
    return false;
  }
}

import { SlidingWindow } from "../../pacing/sliding_window.ts";
import { runSync, sleep, SLICE, slice, type Steps, turn } from "../core/steps.ts";
import type { Presenter } from "../present/presenter.ts";
import type { InFlight } from "./in_flight.ts";

/** The most milliseconds by which a sleep stops short, however late sleeps end. */
const MAX_EARLY = 2;
/** The share of blocking sleeps that should end in time. The rest is not worth the spinning. */
const PUNCTUALITY = 0.8;
/** The shortest time that a timer can be set for, in milliseconds. */
const TICK = 1;
/** A loop that never has to wait still gives the event loop a turn this often, in milliseconds. */
const TURN_INTERVAL = 1;

/**
 * Waits for a deadline more precisely than a timer can, in three stages: a sleep that leaves the event loop free, a
 * short one that blocks it and ends more punctually, and a spin. Each sleep stops short by its own measured overshoot.
 * While the GPU is at work, the sleeps are waits for its fence, which end early when it does.
 */
export class Sleeper {
  readonly #inFlight: InFlight;
  readonly #overshoots = { blocking: new SlidingWindow(32), nonblocking: new SlidingWindow(32) };
  #lastTurn = -Infinity;

  constructor(inFlight: InFlight) {
    this.#inFlight = inFlight;
  }

  /**
   * Takes one step towards `deadline`. The caller plans again and repeats it, unless it gives `true`: the deadline has
   * come, and nothing can have changed. Given a presenter, it sleeps where it can watch the display.
   */
  *toward(deadline: number, async: boolean, presenter: Presenter | undefined, action: string): Steps<boolean> {
    const { blocking, nonblocking } = this.#overshoots;
    const left = deadline - performance.now();
    const first = async ? nonblocking : blocking;
    const early = bounded(first.quantile(1));
    if (left > early + TICK) {
      yield* this.#sleep(left - early, first, presenter, action);
      return false;
    }
    const settled = this.#inFlight.empty && !presenter?.watchable;
    const spin = bounded(blocking.quantile(PUNCTUALITY));
    if (left > spin) runSync(this.#sleep(left - spin, blocking, presenter, action));
    else if (presenter?.watchable) yield* presenter.watch(0, action);
    // A spin through the planner would have V8 optimise that just now, on a thread that may take this one's core.
    while (settled && performance.now() < deadline);
    return settled;
  }

  /** Lets timers, signals and input events run, which a chain of resolved promises would starve. */
  *turn(now: number): Steps<void> {
    if (now - this.#lastTurn < TURN_INTERVAL) return;
    this.#lastTurn = now;
    yield turn;
  }

  *#sleep(duration: number, overshoots: SlidingWindow, presenter: Presenter | undefined, action: string): Steps<void> {
    const start = performance.now();
    const length = Math.min(duration, SLICE);
    let woken = false;
    if (presenter?.watchable) woken = yield* presenter.watch(length, action);
    else if (!this.#inFlight.empty) woken = yield* this.#inFlight.wait(slice(length), action);
    else yield (async) => sleep(length, async);
    const overshoot = performance.now() - start - length;
    if (!woken && overshoot > -TICK) overshoots.add(overshoot);
  }
}

function bounded(overshoot: number): number {
  return Math.min(Math.max(overshoot, 0), MAX_EARLY);
}

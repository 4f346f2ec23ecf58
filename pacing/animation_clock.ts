import { SlidingWindow } from "./sliding_window.ts";

/** By what share a step may differ from a whole number of refreshes, in order to catch up with the display. */
const SLEW = 0.01;
/** The share of its error that a step makes up. */
const GAIN = 1 / 8;

/**
 * The times to animate by. Forecasts of when a frame will be shown jitter, and motion that followed them would too. So
 * this moves in even steps, and steers gently towards the forecasts.
 */
export class AnimationClock {
  time = -Infinity;
  /** The step to `time` from the last frame's, or 0 in the first frame. */
  step = 0;
  readonly #intervals = new SlidingWindow(9);
  #lastInput: number | undefined;
  #cap = 0;

  /** Moves on to a frame that read input at `input`. Given the `period` of a display, it moves by whole refreshes. */
  advance(input: number, forecast: number, { period, cap }: { period: number | undefined; cap: number }): void {
    if (cap !== this.#cap) this.#intervals.clear();
    this.#cap = cap;
    const first = this.#lastInput === undefined;
    if (!first) this.#intervals.add(input - this.#lastInput!);
    this.#lastInput = input;
    if (!first) this.step = this.#stepToward(forecast - this.time, period);
    this.time = first ? forecast : this.time + this.step;
  }

  #stepToward(distance: number, period: number | undefined): number {
    const usual = period ?? this.#intervals.quantile(0.5);
    // Time never runs backwards. When it is far ahead, it waits by taking short steps.
    if (distance < -usual) return usual / 2;
    if (period === undefined) return distance > 2 * usual ? distance : usual + (distance - usual) * GAIN;
    const whole = Math.max(1, Math.round(distance / period)) * period;
    return whole + Math.min(Math.max((distance - whole) * GAIN, -SLEW * whole), SLEW * whole);
  }
}

import { median, quantile } from "../median.ts";

/** No sighting is expected to be more punctual than this, in milliseconds. */
const PUNCTUAL = 0.5;
/** The periods that a display may have, in milliseconds. */
export const PERIODS = { min: 1, max: 50 } as const;
/** The shortest period that is looked for between the frames of a cap. */
const FINEST = 3.8;
/** How far a sighting that is on the grid moves it. */
const GAIN = 1 / 4;

/** Whether two periods are the same, as far as sources can tell. */
export function isSame(period: number, other = NaN): boolean {
  return Math.abs(period / other - 1) < 0.05;
}

/** The moments at which a display shows a new frame: a period, and the phase of the latest sighting. */
export class Grid {
  readonly period: number;
  /** How far from a refresh a sighting may be and still count as on it. */
  readonly tolerance: number;
  /** The refresh of the latest sighting, with the noise smoothed out. */
  anchor: number;

  /** The grid that sightings under this `cap` agree on, if there is one. A source may have `reported` its period. */
  static fit(
    sightings: readonly Record<"time" | "interval" | "slack", number>[],
    cap: number,
    reported?: number,
  ): Grid | undefined {
    const intervals = sightings.map(({ interval }) => interval);
    const usual = median(intervals);
    // A cap leaves refreshes out, so the usual interval may span several. Frames then stray from it by one.
    const stray = quantile(intervals.map((interval) => Math.abs(interval - usual)), 3 / 4);
    const guess = usual < 2 * cap ? divide(usual, reported ?? (stray > FINEST ? stray : usual)) : usual;
    const steps = (interval: number) => Math.max(1, Math.round(interval / guess));
    const error = (interval: number) => Math.abs(interval - steps(interval) * guess);
    const noise = median(intervals.map(error));
    const tolerance = Math.min(Math.max(4 * noise, PUNCTUAL), guess * 0.4);
    // Slips and late wake-ups are left out. The noise of neighbours cancels in the sum of the rest.
    const steady = intervals.filter((interval) => error(interval) <= tolerance);
    const period = sum(steady) / sum(steady.map(steps));
    // To hold frames to a grid that is slower than they came would cost some of them.
    const slower = period * intervals.length > sum(intervals) + tolerance;
    const plausible = period > PERIODS.min && period < Math.max(PERIODS.max, 2 * cap) && noise < 1;
    // A display that waits for each frame shows it as unevenly as it came, and always as long after.
    const follows = median(sightings.slice(1).map(({ slack }, i) => Math.abs(slack - sightings[i].slack))) < noise / 2;
    return plausible && !slower && !follows ? new Grid(period, tolerance, sightings.at(-1)!.time) : undefined;
  }

  constructor(period: number, tolerance: number, anchor: number) {
    this.period = period;
    this.tolerance = tolerance;
    this.anchor = anchor;
  }

  /** The refresh that is closest to `time`. */
  nearest(time: number): number {
    return this.anchor + Math.round((time - this.anchor) / this.period) * this.period;
  }

  /** Whether `time` is that of a refresh. */
  holds(time: number): boolean {
    return Math.abs(time - this.nearest(time)) <= this.tolerance;
  }

  /** The first refresh from `time` on. */
  next(time: number): number {
    return this.anchor + Math.ceil((time - this.anchor) / this.period) * this.period;
  }

  /** The finer grid that a frame proves by being shown at `time` and not at its `turn`, or else this one. */
  refine(time: number, turn: number): Grid {
    // A late frame takes the very next refresh. A probe may come several early.
    const gap = time > turn ? time - turn : Math.abs(time - this.nearest(time));
    const period = divide(this.period, gap);
    return period > FINEST && Math.abs(period - gap) <= this.tolerance ? new Grid(period, this.tolerance, turn) : this;
  }

  /** Takes in a sighting. One that is off the grid moves it outright, as some compositors restart theirs. */
  follow(time: number): void {
    const refresh = this.nearest(time);
    this.anchor = this.holds(time) ? refresh + (time - refresh) * GAIN : time;
  }
}

/** The whole fraction of `length` that is nearest to `part`. */
function divide(length: number, part: number): number {
  return length / Math.max(1, Math.round(length / part));
}

function sum(values: readonly number[]): number {
  return values.reduce((total, value) => total + value, 0);
}

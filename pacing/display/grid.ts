/** How much of each small error goes into the phase, and how much into the period. */
export const PHASE_GAIN: number = 1 / 4;
const PERIOD_GAIN = 1 / 64;
/** No sighting is expected to be more punctual than this, in milliseconds. */
const MIN_TOLERANCE = 0.5;

/** The moments at which a display shows a new frame: a period, and the phase of the latest sighting. */
export class Grid {
  period: number;
  /** The refresh of the latest sighting, with the noise smoothed out. */
  anchor: number;
  /** How far from a refresh a sighting may be and still count as on it. */
  readonly tolerance: number;
  /** A period that could grow freely would follow a pacer that is always a little late, and confirm it. */
  #longest: number;

  /** The grid that most of the intervals between sightings agree on, if there is one. The last sighting was at `time`. */
  static fit(intervals: readonly number[], time: number): Grid | undefined {
    const typical = median(intervals);
    const noise = median(intervals.map((interval) => Math.abs(interval - typical)));
    if (noise > Math.min(Math.max(typical / 16, 0.8), typical / 4)) return undefined;
    const tolerance = Math.min(Math.max(5 * noise, MIN_TOLERANCE), typical * 0.4);
    // Missed refreshes and late wake-ups are left out. The noise of neighbours cancels in the sum of the rest.
    const steady = intervals.filter((interval) => Math.abs(interval - typical) <= tolerance);
    if (steady.length < intervals.length * 0.6 || typical <= 0) return undefined;
    // A short interval that does not just make up for a long one shows that the usual one spans several refreshes.
    const short = intervals.filter((interval, i) =>
      interval < typical - tolerance && interval + intervals[i - 1] < 1.8 * typical
    );
    if (short.length > 1) return undefined;
    return new Grid(steady.reduce((sum, interval) => sum + interval) / steady.length, time, tolerance);
  }

  private constructor(period: number, anchor: number, tolerance: number) {
    this.period = period;
    this.anchor = anchor;
    this.tolerance = tolerance;
    this.#longest = period + tolerance / 32;
  }

  /** Whether a cap with this interval, and not the display, sets the rate. */
  isCappedBy(interval: number): boolean {
    return interval > 0.95 * this.period;
  }

  /** The refresh that is closest to `time`. */
  nearest(time: number): number {
    return this.anchor + Math.round((time - this.anchor) / this.period) * this.period;
  }

  /** The first refresh from `time` on. */
  next(time: number): number {
    return this.anchor + Math.ceil((time - this.anchor) / this.period) * this.period;
  }

  /** Divides the period, if a frame has followed the last a half, a third or a quarter of it sooner than is possible. */
  refine(time: number): void {
    const early = this.anchor + this.period - time;
    const parts = [2, 3, 4].find((parts) => Math.abs(early - this.period / parts) < this.tolerance);
    if (parts === undefined || this.period / parts < 4 * this.tolerance) return;
    this.period /= parts;
    this.#longest /= parts;
  }

  /** Takes in a sighting. One that is off the grid moves it outright, as some compositors restart theirs after a miss. */
  follow(time: number): void {
    const refresh = this.nearest(time);
    const error = time - refresh;
    const steps = Math.round((refresh - this.anchor) / this.period);
    if (steps < 1 || Math.abs(error) > this.tolerance) {
      this.anchor = time;
    } else {
      this.anchor = refresh + error * PHASE_GAIN;
      this.period = Math.min(this.period + error * PERIOD_GAIN / steps, this.#longest);
    }
  }
}

function median(values: readonly number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1];
}

import { Grid, isSame } from "./grid.ts";
import type { Context, Sighting } from "./sightings.ts";

/** A grid is fitted after each so many intervals. */
const LESSON = 8;
/** A grid is dropped at this much doubt. A frame that strays from it adds up to 1, and a punctual one takes 1 away. */
const MAX_DOUBT = 8;
/** A grid that lasts for so many frames has done well. */
export const TERM = 256;
/** The most frames that go unpaced after a grid has failed. */
const MAX_REST = 2048;

/**
 * Finds the grid, and notices when it no longer holds. It is learnt only from frames that are not held back, or our own
 * rhythm would pass for the display's.
 */
export class Survey {
  /** The last grid that was learnt, trusted or not. */
  grid: Grid | undefined;

  /** The sightings of the lesson under way, if there is one. */
  #lesson: Sighting[] | undefined = [];
  /** How many frames go by before that lesson, and how many will if the next grid fails within its term. */
  #rest = 0;
  #nextRest = 0;
  #age = 0;
  #doubt = 0;

  /** The grid, if frames may be aimed at it. */
  get trusted(): Grid | undefined {
    return this.#lesson ? undefined : this.grid;
  }

  relearn(): void {
    this.#lesson = [];
  }

  /** Takes in a sighting. `false` if the grid has just failed. */
  add(sighting: Sighting, context: Context): boolean {
    const grid = this.trusted;
    if (sighting.interval > 0) grid ? this.#judge(grid, sighting, context) : this.#learn(sighting, context);
    this.grid?.follow(sighting.time);
    return !grid || !this.#lesson;
  }

  #learn(sighting: Sighting, { load, cap, reported, mustQueue }: Context): void {
    const lesson = this.#lesson!;
    if (--this.#rest > 0 || lesson.push(sighting) % LESSON > 0) return;
    const grid = Grid.fit(lesson, cap, reported);
    // The noisier the sightings, the more it takes to know the period.
    if (grid && lesson.length < 2 * LESSON * grid.tolerance) return;
    lesson.length = 0;
    // A loop that never waits has a steady rate too, but it is its own.
    const own = (interval: number, period: number) => interval > period || isSame(interval, period);
    if (!grid || own(load.busy, Math.max(grid.period, cap)) || mustQueue && own(cap, grid.period)) return;
    [this.grid, this.#lesson, this.#doubt, this.#age] = [grid, undefined, 0, 0];
  }

  #judge(grid: Grid, { time, turn, presents }: Sighting, { cap, queued, reported }: Context): void {
    const { seen, plan } = presents.at(-1)!;
    const capped = cap > grid.period / 2;
    // A probe that comes early, or a trial that misses by part of a cap's interval, shows refreshes between the grid's.
    const telling = plan?.purpose === "probe" ? time < turn : plan?.purpose === "trial" && capped;
    if (telling && !isSame(grid.period, reported)) this.grid = grid.refine(time, turn);
    if (++this.#age === TERM) this.#nextRest = 0;
    // A frame that is left to the cap may take any refresh.
    const stray = Math.abs(seen - (capped && !plan ? grid.nearest(seen) : turn)) / grid.tolerance;
    // A grid can also be wrong in a way that shows only in frames that go unseen.
    this.#doubt = Math.max(0, this.#doubt + Math.min(queued && presents.length > 1 ? 1 : 2 * stray - 1, 1));
    if (this.#doubt < MAX_DOUBT) return;
    this.relearn();
    this.#rest = this.#nextRest;
    this.#nextRest = Math.min(4 * (this.#rest + LESSON), MAX_REST);
  }
}

import { Courtesy } from "./courtesy.ts";
import { Grid, PHASE_GAIN } from "./grid.ts";
import { Latch } from "./latch.ts";
import { assess, type Miss, unmask } from "./outcome.ts";
import { Reserve } from "./reserve.ts";
import type { Sighting } from "./sightings.ts";

/** How many intervals the refresh is learnt from. */
const LESSON = 24;
/** This many sightings off the grid end the trust in it. Twelve good ones excuse one. */
const MAX_DOUBT = 8;
/** How many frames go unpaced after pacing has gone wrong. Each time in a row that it does, they are quadrupled. */
const MIN_REST = 24;
const MAX_REST = 8192;
/** The share of each refresh by which frames may fall behind unremarked. */
const MAX_CREEP = 0.003;
/** How many frames must keep to the grid before a trial, as a display that only follows the loop would not. */
const CALM = 4;
/** A frame with fewer milliseconds than this to spare may have met a latch that wavers. */
const NEAR_MISS = 2;
/** The least share of a miss that is put down to pacing. */
const UNLIKELY = 0.25;
/** A miss this many frames after the last one that was held back is not the pacer's doing. */
const BLAME = 8;

/** What else, beside the display, sets the pace of the loop. In milliseconds for each frame. */
export interface Pace {
  /** How long the busier of the CPU and the GPU works. */
  readonly busy: number;
  /** The interval of the cap, or 0. */
  readonly cap: number;
  /** Whether sightings at the rate of the cap say nothing of the display. */
  readonly mustQueue: boolean;
}

/** The refresh, its phase and the latch, and how far they can be trusted. It learns them from sightings alone. */
export class DisplayModel {
  /** The last grid that was learnt, trusted or not. */
  grid: Grid | undefined;
  latch: Latch | undefined;
  reserve: Reserve | undefined;
  readonly courtesy: Courtesy = new Courtesy();

  #intervals: number[] = [];
  #trusted = false;
  /** When the last frame was seen, unless the run of frames has been broken since. */
  #last: number | undefined;
  /** The longer of the busy time and the cap when the grid was learnt. */
  #limit = 0;
  #doubt = 0;
  /** How many frames in a row were shown where the grid said. */
  #streak = 0;
  /** Trials that have cost a frame, fading with time. */
  #failures = 0;
  /** Milliseconds by which frames have fallen behind the grid, in steps too small to tell from noise. */
  #creep = 0;
  /** The miss in the last sighting, if any. */
  #lastMiss: Miss | undefined;
  /** When the reserve last took a large charge. */
  #reserveGrew = -Infinity;
  #rest = 0;
  #nextRest = MIN_REST;
  #sinceHeld = Infinity;

  /** The grid, if frames may be aimed at it. */
  get trusted(): Grid | undefined {
    return this.#trusted && this.#last !== undefined ? this.grid : undefined;
  }

  /** Whether to try a frame with less time to spare. Each failure beyond the first few doubles the wait for the next. */
  get curious(): boolean {
    return this.#streak >= CALM * 2 ** Math.max(0, this.#failures - 2) && !this.latch!.isKnown(this.grid!.tolerance);
  }

  /** Notes a break in the run of frames. The phase is lost, and the rest is kept. */
  interrupt(): void {
    this.#last = undefined;
  }

  /** Has the grid learnt anew. No frame is held back meanwhile, as the pacer's own rhythm would pass for the display's. */
  relearn(): void {
    this.#trusted = false;
    this.#intervals = [];
  }

  /** Takes in a sighting. With no `pace`, the sighting is known not to show the display's own rate. */
  add(sighting: Sighting, queued: boolean, pace: Pace | undefined): void {
    const { time, presents } = sighting;
    const last = this.#last;
    this.#last = time;
    this.#sinceHeld = presents.some(({ purpose }) => purpose) ? 0 : this.#sinceHeld + 1;
    if (last !== undefined && pace) {
      if (this.#trusted) this.#judge(sighting, queued, pace);
      else this.#learn((time - last) / (queued ? presents.length : 1), sighting, pace);
    }
    this.grid?.follow(time);
  }

  #learn(interval: number, { time, presents }: Sighting, pace: Pace): void {
    this.#rest--;
    if (this.#intervals.push(interval) < LESSON) return;
    const grid = Grid.fit(this.#intervals, time);
    this.#intervals.splice(0, LESSON / 3);
    // A loop that never waits has a steady rate too, but it is its own.
    if (!grid || Math.abs(pace.busy / grid.period - 1) < 0.04) return;
    if (pace.mustQueue && grid.period < pace.cap * 1.02) return;
    if (Math.abs(grid.period / (this.grid?.period ?? 0) - 1) > 0.1) {
      this.latch = new Latch(grid.period);
      this.reserve = new Reserve(grid.period);
      this.#failures = 0;
      // The rest goes on if the last lesson was only a guess at a loop's own uneven rate.
      if (pace.busy < 0.8 * grid.period) this.#rest = 0;
    }
    // The first plan must not start far earlier than frames do now, which under a cap would be a hitch.
    for (let i = 0; i < 2; i++) this.latch!.add(time - presents.at(-1)!.ready, "shown");
    this.grid = grid;
    this.#trusted = this.#rest <= 0 && pace.busy < grid.period;
    this.#limit = Math.max(pace.busy, pace.cap);
    this.#doubt = this.#streak = 0;
  }

  #judge(sighting: Sighting, queued: boolean, pace: Pace): void {
    const { time, presents } = sighting;
    const grid = this.grid!;
    // A loop that took over half the period may have been getting every other refresh, and can now do better.
    if (this.#limit > grid.period / 2 && Math.max(pace.busy, pace.cap) < 0.85 * this.#limit) return this.relearn();
    // Under a cap of half the rate, only a frame that catches up reveals the refreshes in between.
    if (grid.isCappedBy(pace.cap)) grid.refine(time);
    const { period, tolerance } = grid;
    const capped = grid.isCappedBy(pace.cap);
    const { miss, early, error, lessons } = assess(sighting, grid, queued, capped);
    const purposes = presents.map(({ purpose }) => purpose);
    let fault = 1;
    if (miss && purposes.includes("trial")) this.#failures += miss.cost;
    else if (miss) fault = this.#blame(unmask(this.#lastMiss, miss, grid)!, sighting);
    this.#lastMiss = miss;
    if (purposes.at(-1) === "aimed") {
      this.courtesy.add(grid, presents.at(-1)!, miss?.fate === "slipped" ? miss.cost : 0);
    }
    for (const [slack, fate] of lessons) this.latch!.add(slack, fate);

    if (early > period / 4 && purposes.includes("probe")) return this.#worry(MAX_DOUBT);
    // Under a cap, a display that keeps up with frames that come early has no grid: it refreshes when they come.
    if (early > tolerance && capped) this.#nextRest = Math.max(this.#nextRest, MAX_REST / 8);
    if (miss) return this.#worry(fault);
    if (early > tolerance || Math.abs(error) > tolerance) return this.#worry(1);
    this.#creep = Math.max(0, this.#creep + error * PHASE_GAIN - period * MAX_CREEP);
    if (this.#creep > period / 2 + tolerance) {
      this.#creep = 0;
      const { ready, certain } = presents.at(-1)!;
      this.#blame({ slack: certain ? time - ready : this.latch!.safe, cost: 0.5, fate: "slipped" }, sighting);
      return this.#worry(1);
    }
    this.#reassure();
    // A grid can be wrong in a way that shows only in frames that go unseen, or that it passes off as seen late.
    if (queued) this.#doubt += (presents.length - 1 + Number(presents.at(-1)!.seen > time)) / 6;
    if (this.#doubt >= MAX_DOUBT) this.#worry(0);
  }

  /** Charges the reserve for a miss, and gives the likelihood that more time would have helped. */
  #blame({ slack, cost, fate }: Miss, { time, presents }: Sighting): number {
    const { period } = this.grid!;
    const spare = slack - this.latch!.safe;
    // A compositor that had the frame in time, and slipped only a little, was most likely late itself.
    const [reach, least] = fate === "slipped" ? [NEAR_MISS, 0] : [period, UNLIKELY];
    const likelihood = Math.min(Math.max(1 - spare / reach, least), 1);
    const avoidable = this.#sinceHeld <= BLAME && spare > -3 * period && spare < period;
    // One stall may catch several frames. Those that had started before the reserve grew say nothing of its new size.
    if (avoidable && presents.at(-1)!.input > this.#reserveGrew) {
      this.reserve!.charge(likelihood * cost);
      if (likelihood * cost > 0.5) this.#reserveGrew = time;
    }
    return Math.max(likelihood, UNLIKELY);
  }

  #reassure(): void {
    this.reserve!.repay();
    this.#failures = Math.max(0, this.#failures - 1 / 256);
    this.#doubt = Math.max(0, this.#doubt - 1 / 12);
    if (++this.#streak > 256) this.#nextRest = MIN_REST;
  }

  #worry(doubt: number): void {
    this.#streak = 0;
    if ((this.#doubt += doubt) < MAX_DOUBT) return;
    this.relearn();
    if (this.#sinceHeld > BLAME) return;
    this.#rest = this.#nextRest;
    this.#nextRest = Math.min(4 * this.#nextRest, MAX_REST);
  }
}

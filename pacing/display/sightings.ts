import type { Grid } from "./grid.ts";
import type { Load } from "./load.ts";

/**
 * Where a pacer's knowledge of the display comes from, the best first.
 *
 * - `"present-timing"`: the driver reports when each frame was shown, through `VK_EXT_present_timing`.
 * - `"present-wait"`: a thread waits for each frame to be shown, through `VK_KHR_present_wait` or its second version.
 * - `"presentation-time"`: a Wayland compositor reports when each frame was shown, through the protocol of that name.
 * - `"present-events"`: an X server reports when each frame was shown, through its Present extension.
 * - `"blocking"`: the driver's calls return in time with the display, and that is all there is to go by.
 *
 * Under XWayland, every source ends when the compositor takes the frame, which is before the screen.
 */
export type DisplaySource = "present-timing" | "present-wait" | "presentation-time" | "present-events" | "blocking";

/** When a frame should start, and for which refresh. */
export interface Plan {
  readonly start: number;
  readonly refresh: number;
  /** Whether it is to make that refresh, to try the latch, or to look for a faster display. */
  readonly purpose: "aimed" | "trial" | "probe";
}

/** A frame on its way to the screen. */
export interface Present {
  readonly index: number;
  readonly input: number;
  readonly end: number;
  readonly plan: Plan | undefined;
  /** How long it waited, if it was early for its plan. */
  readonly held: number;
  /** Whether it is the first after a break in the run of frames. */
  first?: boolean;
  /** When it was handed to the driver, and when that call returned. */
  readonly from: number;
  readonly until: number;
  /** When both the CPU and the GPU were done with it, and how much work that took. */
  ready?: number;
  work?: number;
  /** When the source saw it at the display. */
  seen?: number;
}

/** A frame that was seen, with those before it that were not: a source may miss them, and mailbox drops them. */
export interface Sighting {
  readonly time: number;
  /** When it was due, by the grid and the plans. `NaN` if there is no grid, or the run of frames was broken. */
  readonly turn: number;
  /** The time for each refresh's frame since the last sighting, or `NaN` if the run of frames was broken. */
  readonly interval: number;
  /** How long before it was seen the frame was ready. */
  readonly slack: number;
  /** Oldest first. The last is the one that was seen. */
  readonly presents: readonly Required<Present>[];
}

/** What decides how far a sighting can be believed, and what it shows. */
export interface Context {
  /** Whether the source gives true times, and the period that it reports, if any. */
  readonly exact: boolean;
  readonly reported: number | undefined;
  /** Whether every frame is shown in turn. */
  readonly queued: boolean;
  /** The cap's interval, or 0. */
  readonly cap: number;
  readonly load: Load;
  /** Whether sightings at the rate of the cap say nothing of the display. */
  readonly mustQueue: boolean;
}

/** By how many milliseconds a source may announce a refresh before it comes, or a thread see it after. */
const LEEWAY = 10;
/** No driver queues this many frames, so older ones will never be seen. */
const MAX_PENDING = 32;
/** How many later sightings may correct one that seems late. */
const WITNESSES = 2;
/** Two events within this many milliseconds have one cause. */
const TOGETHER = 1;

/** Matches what a source sees to the frames that were presented, and takes out the noise that can be told as such. */
export class Sightings {
  /** The presents since the last sighting that was taken, oldest first. */
  readonly pending: Present[] = [];
  /** Whether the run of frames has been broken since the last present. */
  broken = true;
  #last = NaN;

  add(present: Present): void {
    [present.first, this.broken] = [this.broken, false];
    if (this.pending.push(present) <= MAX_PENDING) return;
    this.pending.shift();
    this.pending[0].first = true;
  }

  find(index: number): Present | undefined {
    return this.pending.find((present) => present.index === index);
  }

  /** Removes and returns the next sighting, once nothing more can be learnt of it. */
  take(now: number, context: Context, grid: Grid | undefined): Sighting | undefined {
    const { exact, queued, cap } = context;
    const { pending } = this;
    // No outside clock is trusted: a frame is shown after it is handed over, and before we hear of that.
    for (const present of pending) {
      if (!(present.seen! >= present.from && present.seen! <= now + LEEWAY)) present.seen = undefined;
    }
    const at = pending.findIndex(({ seen }) => seen !== undefined);
    if (at < 0 || pending[at].ready === undefined) return undefined;
    let time = pending[at].seen!;
    if (!exact && !queued && now < time + TOGETHER) return undefined;
    if (time <= this.#last || !exact && !queued && this.#seemsDropped(at, grid)) {
      pending[at].seen = undefined;
      return this.take(now, context, grid);
    }
    const broken = pending.some(({ first }, i) => first && i <= at);
    const turns = broken || !grid ? [] : this.#turns(grid, queued);
    // Under a cap, a trial or a sighting on the grid may really be late, though the frames behind it are not.
    const doubtful = !exact && queued && !(cap > 0 && (pending[at].plan?.purpose === "trial" || grid?.holds(time)));
    if (doubtful && grid && time > turns[at] + grid.tolerance) {
      // A thread may wake late, but never early. So the frames behind this one bound it, and may show the grid unmoved.
      const later = pending.flatMap(({ seen }, i) => seen === undefined || i === at ? [] : { seen, turn: turns[i] });
      time = Math.min(time, ...later.map(({ seen, turn }) => turns[at] + Math.max(seen - turn, 0)));
      const late = time - turns[at];
      const hope = later.length < WITNESSES && now < time + 2 * WITNESSES * grid.period;
      if (hope && late > grid.tolerance && late < LEEWAY) return undefined;
    }
    const presents = pending.splice(0, at + 1) as Required<Present>[];
    const interval = broken ? NaN : (time - this.#last) / (queued ? presents.length : 1);
    this.#last = time;
    return { time, turn: turns[at] ?? NaN, interval, slack: time - presents[at].ready, presents };
  }

  /** In FIFO a frame is due at its turn, unless it was meant for later. In mailbox only a planned one is due. */
  #turns(grid: Grid, queued: boolean): number[] {
    let turn = grid.anchor;
    let due: number | undefined;
    return this.pending.map(({ plan, seen = turn }) => {
      if (queued) turn = Math.max(turn + grid.period, grid.nearest(plan?.refresh ?? turn));
      else turn = grid.nearest((due = plan?.refresh ?? due) ?? seen);
      return turn;
    });
  }

  /** A wait for a frame that mailbox drops ends too: when a newer one is presented, or when that is shown. */
  #seemsDropped(at: number, grid: Grid | undefined): boolean {
    const time = this.pending[at].seen!;
    return this.pending.slice(at + 1).some(({ from, until, ready = until, seen = Infinity }) =>
      seen < time + TOGETHER || !grid?.holds(time) && time > from && time < Math.max(until, ready) + TOGETHER
    );
  }
}

import type { Grid } from "./grid.ts";
import type { Sighting } from "./sightings.ts";

/** A busy system keeps a compositor waiting for up to about this many milliseconds. */
const STALL = 5;

/** Whether a frame was shown at a refresh, so little after it that the compositor may have stalled, or later still. */
export type Fate = "shown" | "slipped" | "missed";

/** A frame that was not shown at its refresh. */
export interface Miss {
  /** How many milliseconds before that refresh it was ready. */
  readonly slack: number;
  /** The share of a refresh that was lost, up to 1. */
  readonly cost: number;
  readonly fate: Exclude<Fate, "shown">;
}

/** How a sighting compares with the grid, in milliseconds. */
export interface Outcome {
  readonly miss: Miss | undefined;
  /** How much sooner it came than the grid makes possible. Negative if it did not. */
  readonly early: number;
  /** How far it is from the nearest refresh. */
  readonly error: number;
  /** What it shows of the latch: how long before a refresh a frame was ready, and what became of it. */
  readonly lessons: readonly (readonly [slack: number, fate: Fate])[];
}

/** `queued` is whether every frame is shown in turn, and `capped` whether a cap, not the display, sets the rate. */
export function assess({ time, presents }: Sighting, grid: Grid, queued: boolean, capped: boolean): Outcome {
  const { period, anchor, tolerance } = grid;
  const last = presents.length - 1;
  // The refresh that each frame could have been shown at: the next free one, unless it was meant for a later one.
  let free = anchor;
  const chances = presents.map(({ refresh }) => {
    const chance = Math.max(free + period, refresh === undefined ? free : grid.nearest(refresh));
    if (queued) free = chance;
    return chance;
  });
  const aimed = presents.findIndex(({ refresh }) => refresh !== undefined);
  const missed = time > (queued ? chances[last] : Math.min(...chances)) + tolerance && (aimed >= 0 || !capped);
  // Noise must not make a frame seem to have got by with less time than it had.
  const shown = Math.max(time, Math.min(grid.nearest(time), time + tolerance));

  const lessons: [number, Fate][] = [];
  let miss: Miss | undefined;
  if (missed) {
    // In FIFO the frame that missed is taken to be the one that had least time, and in mailbox the one that was aimed.
    const slacks = presents.map(({ ready }, i) => chances[i] - ready);
    const late = time - chances[queued ? last : 0];
    const slight = late < Math.min(0.9 * period, STALL);
    miss = {
      slack: queued ? Math.min(...slacks) : slacks[Math.max(0, aimed)],
      // Under a cap, the grid may leave out refreshes, and a frame that misses by one of those is seen to stutter.
      cost: capped && !slight ? 1 : Math.min(late / period, 1),
      // A GPU that may have been slow explains a slip as well as a stall does.
      fate: slight && presents[last].certain ? "slipped" : "missed",
    };
    lessons.push([miss.slack, miss.fate]);
  } else if (queued) {
    for (let i = 0; i < last; i++) lessons.push([shown - (last - i) * period - presents[i].ready, "shown"]);
  } else {
    // The frame after the one that the last refresh showed was too late for it.
    lessons.push([anchor - presents[0].ready, "missed"]);
  }
  lessons.push([shown - presents[last].ready, "shown"]);
  return { miss, early: anchor + (queued ? last + 1 : 1) * period - time, error: time - grid.nearest(time), lessons };
}

/**
 * The second of two slips that together make a whole refresh, as the miss that it was. The first was only a late
 * sighting, which moved the grid.
 */
export function unmask(
  first: Miss | undefined,
  second: Miss | undefined,
  { period, tolerance }: Grid,
): Miss | undefined {
  if (first?.fate !== "slipped" || second?.fate !== "slipped") return second;
  const whole = Math.abs(first.cost + second.cost - 1) * period < tolerance;
  return whole ? { slack: second.slack - first.cost * period, cost: 1, fate: "missed" } : second;
}

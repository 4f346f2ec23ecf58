import type { Grid } from "./grid.ts";
import type { Sighting } from "./sightings.ts";

/** How a sighting compares with the grid, in milliseconds. */
export interface Outcome {
  /** Set if a frame missed its refresh: how long before that it was ready, and how much later it was shown. */
  readonly miss: { readonly slack: number; readonly late: number } | undefined;
  /** How much sooner it came than the grid makes possible. Negative if it did not. */
  readonly early: number;
  /** How far it is from the nearest refresh. */
  readonly error: number;
  /** What it shows of the latch: how long before a refresh a frame was ready, and whether it was shown at that one. */
  readonly lessons: readonly (readonly [slack: number, shown: boolean])[];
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

  const lessons: [number, boolean][] = [];
  let miss: Outcome["miss"];
  if (missed) {
    // In FIFO the frame that missed is taken to be the one that had least time, and in mailbox the one that was aimed.
    const slacks = presents.map(({ ready }, i) => chances[i] - ready);
    miss = {
      slack: queued ? Math.min(...slacks) : slacks[Math.max(0, aimed)],
      late: time - chances[queued ? last : 0],
    };
    lessons.push([miss.slack, false]);
  } else if (queued) {
    for (let i = 0; i < last; i++) lessons.push([shown - (last - i) * period - presents[i].ready, true]);
  } else {
    // The frame after the one that the last refresh showed was too late for it.
    lessons.push([anchor - presents[0].ready, false]);
  }
  lessons.push([shown - presents[last].ready, true]);
  return { miss, early: anchor + (queued ? last + 1 : 1) * period - time, error: time - grid.nearest(time), lessons };
}

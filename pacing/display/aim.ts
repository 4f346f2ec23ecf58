import type { Grid } from "./grid.ts";

/** How near a cap must be to the refresh rate, or to a half or a third of it, for frames to keep in phase with it. */
export const NEAR = 0.05;

/** The cap, as the next frame meets it. */
export interface CapState {
  /** The milliseconds between frames, or 0 for no cap. */
  readonly interval: number;
  /** When the cap alone would start the frame. */
  readonly due: number;
}

/** How many refreshes lie between frames under a cap, if that is about a whole number. */
export function strideOf(grid: Grid, interval: number): number | undefined {
  const refreshes = interval / grid.period;
  return Math.abs(refreshes - Math.round(refreshes)) < NEAR && refreshes > 0.5 ? Math.round(refreshes) : undefined;
}

/**
 * The refresh to aim the next frame at, or nothing if the frame is left to the cap. `free` is the first refresh that
 * earlier frames leave, `last` the one that the last was aimed at, and `lead` how long before it a frame must start.
 */
export function chooseRefresh(
  grid: Grid,
  cap: CapState,
  queued: boolean,
  { free, last, lead }: Record<"free" | "last" | "lead", number>,
): number | undefined {
  const { period } = grid;
  const stride = strideOf(grid, cap.interval);
  if (stride !== undefined) {
    // The cap gives or takes up to a refresh, and is paid back by a skipped one, so its mean rate holds.
    return Math.max(free, grid.nearest(last) + stride * period, grid.next(cap.due - period + lead));
  }
  if (cap.interval > period) return undefined;
  if (queued) return free;
  if (cap.interval === 0) return undefined;
  // Mailbox shows only the last frame before each latch, so that one alone is moved.
  const refresh = Math.max(grid.nearest(last) + period, grid.next(cap.due - cap.interval * 0.6 + lead));
  return refresh - lead < cap.due + cap.interval * 0.5 ? refresh : undefined;
}

/** The gap between two frames on screen, in milliseconds. */
export interface Gap {
  readonly length: number;
  /** How many frames should have been shown in it. */
  readonly frames: number;
  readonly period: number;
  /** How much too long it may be from noise alone. */
  readonly tolerance: number;
  /** The interval of the cap, or 0. */
  readonly cap: number;
}

/** Counts the refreshes that got no new frame. Some compositors slip by part of one, and those parts are added up. */
export class MissedRefreshes {
  #fraction = 0;

  count({ length, frames, period, tolerance, cap }: Gap): number {
    // A refresh that the cap leaves out is not missed.
    const stride = Math.max(1, Math.ceil(cap / period - 0.05));
    const beyond = length / period - stride * frames;
    if (beyond * period > tolerance) this.#fraction += beyond;
    const missed = Math.max(0, Math.round(this.#fraction));
    this.#fraction -= missed;
    return missed;
  }
}

/** Holds frames to a grid of fixed intervals, so that the small lateness of each sleep does not add up. */
export class FrameCap {
  /** The last frame's place on the grid. */
  #slot = -Infinity;
  /** How long after its slot the last frame began. */
  #debt = 0;

  /** When the next frame may begin, at the given interval between frames. */
  due(interval: number): number {
    return this.#slot + interval;
  }

  /** Records a frame that began at `now`, and was ready to at `waitStart`. An `interval` of 0 means no cap. */
  begin(now: number, waitStart: number, interval: number): void {
    const due = this.due(interval);
    // Lateness is repaid by one short interval, of at least half the usual. The rest is forgiven: no bursts.
    const stillRepaying = waitStart > due && now - due < this.#debt;
    this.#debt = due === -Infinity || stillRepaying ? 0 : Math.min(Math.max(now - due, 0), interval / 2);
    this.#slot = now - this.#debt;
  }
}

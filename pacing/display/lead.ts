import type { Grid } from "./grid.ts";
import { Latch } from "./latch.ts";
import { Reserve } from "./reserve.ts";
import type { Context, Sighting } from "./sightings.ts";

/** A busy system keeps a compositor waiting for up to about this many milliseconds. */
const STALL = 4;

/** Finds why each frame missed its refresh, and tells the latch or the reserve. */
export class Lead {
  latch: Latch = new Latch();
  readonly reserve: Reserve = new Reserve();
  /** How long frames have been held back, up to a refresh. The pacer cannot have cost more than that. */
  #held = 0;
  /** Whether a frame that was in time has missed, since one last made the refresh that it was aimed at. */
  #suspect = false;

  add({ time, turn, presents }: Sighting, grid: Grid | undefined, { queued, load }: Context): void {
    const { latch, reserve } = this;
    const seen = presents.at(-1)!;
    if (!grid || Number.isNaN(turn)) return latch.shown(time - seen.ready);
    const { period, tolerance } = grid;
    const trial = presents.find(({ plan }) => plan?.purpose === "trial");
    const frame = trial ?? (queued ? seen : presents.findLast(({ plan }) => plan) ?? seen);
    // A trial that went unseen was shown at least a refresh before each frame that queued behind it.
    const shown = queued ? time - (presents.length - 1 - presents.indexOf(frame)) * period : time;
    const refresh = frame.plan?.refresh ?? shown;
    const [late, behind, spare] = [time - turn, shown - refresh, refresh - frame.ready - latch.length];
    if (behind <= tolerance) this.#suspect = false;
    else if (trial && (late > tolerance || trial !== seen)) return latch.failed(refresh - trial.ready, time, tolerance);
    // Some compositors slip by a little when they are late themselves, or when a frame only just is.
    const slight = late < Math.min(STALL, period - tolerance);
    const spike = frame.work - load.usual;
    const slow = !slight && spare < 0 && spare + spike > 0;
    reserve.add(spike, slow);
    this.#held = Math.min(this.#held + frame.held, period);
    if (!frame.plan) return;
    // Noise must not make a frame seem to have got by with less time than it had.
    if (late <= tolerance) return latch.shown(shown + Math.min(Math.max(-late, 0), tolerance) - frame.ready);

    // More time helps only a frame that was near the latch. An untimed GPU may have used up what it had to spare.
    const left = Math.max(spare - Math.min(load.unseen, period), 0);
    const near = slow ? 1 + spare / period : 1 - 2 * left / Math.max(Math.min(late, period), STALL);
    const blame = Math.min(behind, this.#held) * Math.max(near, 0);
    this.#held -= blame;
    reserve.charge(blame / period);

    // A slight slip is the compositor's own. A frame that was in time may be dropped once, but not twice running.
    if (left === 0 || slight) return;
    if (this.#suspect) this.latch = new Latch(shown - frame.ready);
    this.#suspect = !this.#suspect;
  }
}

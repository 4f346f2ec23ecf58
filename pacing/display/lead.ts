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
  /** How long frames have lately been held back, up to a refresh. That limits the blame for a miss. */
  #held = 0;
  /** Whether a frame that was in time has missed, since one last made the refresh that it was aimed at. */
  #suspect = false;

  /** Takes in a sighting. With no trusted `grid`, it only shows a slack that was enough. */
  add({ time, turn, slack, presents }: Sighting, grid: Grid | undefined, { queued, load }: Context): void {
    if (!grid || Number.isNaN(turn)) return this.latch.shown(slack);
    const { period, tolerance } = grid;
    const seen = presents.at(-1)!;
    const trial = presents.find(({ plan }) => plan?.purpose === "trial");
    const frame = trial ?? (queued ? seen : presents.findLast(({ plan }) => plan) ?? seen);
    // A trial that went unseen was shown at least a refresh before each frame that queued behind it.
    const shown = queued ? time - (presents.length - 1 - presents.indexOf(frame)) * period : time;
    const refresh = frame.plan?.refresh ?? shown;
    // A frame that an earlier one pushed back is behind its plan, but not late for its turn.
    const [late, behind] = [time - turn, shown - refresh];
    if (behind <= tolerance) this.#suspect = false;
    else if (trial && (late > tolerance || trial !== seen)) return this.latch.failed(refresh - trial.ready, time);

    // Some compositors slip by a little when they are late themselves, or when a frame only just is.
    const slight = late < Math.min(STALL, period - tolerance);
    const [spare, spike] = [refresh - frame.ready - this.latch.length, frame.work - load.usual];
    const slow = !slight && spare < 0 && spare + spike > 0;
    this.reserve.add(spike, slow);
    this.#held = Math.min(this.#held + frame.held, period);
    if (!frame.plan) return;
    // Noise must not make a frame seem to have got by with less time than it had.
    const enough = shown + Math.min(Math.max(-late, 0), tolerance) - frame.ready;
    if (late <= tolerance) return this.latch.shown(enough, frame === trial && behind <= tolerance);

    // More time helps only a frame that was near the latch. An untimed GPU may have used up what it had to spare.
    const left = Math.max(spare - Math.min(load.unseen, period), 0);
    const near = slow ? 1 + spare / period : 1 - 2 * left / Math.max(Math.min(late, period), STALL);
    const blame = Math.min(behind, this.#held) * Math.max(near, 0);
    this.#held -= blame;
    this.reserve.charge(blame / period);

    // A compositor may drop a frame that was in time. If it does so twice running, its latch has grown.
    if (left === 0 || slight) return;
    if (this.#suspect) this.latch = new Latch(enough);
    this.#suspect = !this.#suspect;
  }
}

/**
 * The display policy: start each frame as late as it can and still make its refresh.
 *
 * A source reports **sightings** of frames on screen. Those that are not between their present and about now are
 * dropped, so no outside clock can make the loop wait. A frame is aimed at the first refresh that earlier frames and
 * the cap leave free, and starts before it by
 *
 *     a heavy frame's work + the latch + a margin that `latencyBias` sets + a reserve.
 *
 * - The **grid** of refreshes (`survey.ts`) is learnt while no frame is held back. Rests and resizes keep it. Once most
 *   frames stray from it, all is learnt anew, after a wait that grows if that keeps happening. Unless the source
 *   confirms its period or a cap holds the rate, one frame in 256 starts early, to look for refreshes in between.
 * - The **latch** (`latch.ts`) is how long before a refresh the compositor stops taking frames. Trial frames get less
 *   and less time until they miss. Unless it is tiny, they try again at ever longer intervals.
 * - Any other miss has one of three causes (`lead.ts`). If the frame was slow, and that recurs, the **reserve** covers
 *   such spikes. If it was near the latch, or an untimed GPU may have made it so, the reserve doubles for each refresh
 *   lost, and shrinks until one in 320 is. If it was in good time, the compositor dropped it: that is let go once, and
 *   twice running means that the latch has grown.
 *
 * With no grid, or in a loop that cannot keep up, no frame is held back: the pacer gives up latency, and never frames.
 *
 * Nothing here reads a clock or waits. A source may see frames at any fixed distance from the screen, and the GPU may
 * not be seen at all, as whatever is unseen simply counts as part of the latch.
 *
 * @module
 */
import { SlidingWindow } from "../sliding_window.ts";
import { type CapState, chooseRefresh, NEAR, strideOf } from "./aim.ts";
import { type Grid, isSame, PERIODS } from "./grid.ts";
import { Lead } from "./lead.ts";
import { type Effort, Load } from "./load.ts";
import { type DisplaySource, type Plan, type Present, type Sighting, Sightings } from "./sightings.ts";
import { Survey, TERM } from "./survey.ts";

/** Whether frames wait their turn, the newest is shown at each refresh, or each is shown at once. */
export type DisplayMode = "fifo" | "mailbox" | "immediate";

/** What is known of a swapchain beforehand. */
export interface DisplayOptions {
  readonly mode: DisplayMode;
  readonly source: DisplaySource;
  /** Whether the display refreshes when a frame comes, up to a top rate. */
  readonly variable: boolean;
  /** Called for each frame whose time on screen is known, with the refreshes before it that got no new frame. */
  readonly onShown: (index: number, time: number, missed: number | undefined) => void;
}

/** A call that takes longer than this, in milliseconds, waited for something. */
export const BLOCKED = 0.5;
/** After this many frames with no word from the source, it has lost sight of the display. */
const SILENCE = 16;
/** The limit, in refreshes, on the time to spare, and on the wait between frames beyond a cap's. */
const MAX_WAIT = 4;

/** Takes in what the sources see and what frames take, and plans the next. */
export class Display {
  #options: DisplayOptions;
  readonly #sightings = new Sightings();
  readonly #load = new Load();
  readonly #latencies = new SlidingWindow(16);
  #survey = new Survey();
  #lead = new Lead();
  #cap = 0;
  #reportedPeriod: number | undefined;
  #lastAim = -Infinity;
  /** How many frames have been presented, and how many had been when the source was last heard. */
  #presents = 0;
  #heard = 0;
  /** Whether the driver blocks in the submit or the present, and not in the acquire. */
  #inCalls = false;
  /** Refreshes that were missed and not yet reported. Some compositors slip by part of one, and the parts add up. */
  #missed = 0;

  constructor(options: DisplayOptions) {
    this.#options = options;
  }

  get source(): DisplaySource {
    return this.#options.source;
  }

  /** Whether frames wait their turn. */
  get queued(): boolean {
    return this.#options.mode === "fifo";
  }

  /** The time between refreshes, once learnt. */
  get period(): number | undefined {
    return this.#survey.grid?.period;
  }

  /** The usual time from input to a sighting, or 0 if there have been none. */
  get latency(): number {
    return this.#latencies.quantile(0.5);
  }

  /** The interval that keeps a variable display just under its top rate, where no frame ever queues. Else 0. */
  get variableCap(): number {
    if (!this.#options.variable || !this.#survey.trusted) return 0;
    const rate = 1000 / this.period!;
    return 1000 / Math.max(rate - rate * rate / 3600, rate * 0.8);
  }

  /** Takes in how frames are shown and seen from now on. */
  configure({ mode, source }: Pick<DisplayOptions, "mode" | "source">): void {
    if (mode === this.#options.mode && source === this.#options.source) return;
    if (mode !== this.#options.mode) this.#sightings.pending.length = 0;
    this.#options = { ...this.#options, mode, source };
    this.#startOver(false);
  }

  /** The plan for the next frame, or nothing if the display does not hold it back. */
  plan(cap: CapState, latencyBias: number): Plan | undefined {
    const grid = this.#grid;
    // A loop that cannot keep up needs its queue.
    if (!grid || this.#load.busy > Math.max(grid.period, cap.interval)) return undefined;
    const { period, tolerance } = grid;
    const { pending } = this.#sightings;
    const { latch, reserve } = this.#lead;
    const { usual, heavy, away } = this.#load;
    // Under a cap that leaves refreshes out, a frame that comes too early is shown too early. So a usual one is ready
    // no sooner than half a refresh before it must be.
    const sparse = cap.interval > 1.5 * period;
    const most = sparse ? Math.max(period / 2 + usual - heavy, 0) : MAX_WAIT * period;
    const lead = heavy + latch.length + Math.min(reserve.spare(latencyBias, this.#load, grid), most);
    const refresh = chooseRefresh(grid, cap, this.queued, { free: this.#free(grid, lead), last: this.#lastAim, lead });
    if (refresh === undefined) return undefined;

    // Whatever the sightings say, no queue is long enough to explain a longer wait than this.
    const latest = (pending.at(-1)?.end ?? Infinity) + cap.interval + MAX_WAIT * period;
    const startAt = (at: number, purpose: Plan["purpose"]) => ({ start: Math.min(at, latest), refresh, purpose });
    const start = refresh - lead;
    const trial = latch.trial(refresh);
    if (trial !== undefined && !pending.some(({ first, plan }) => first || plan?.purpose === "trial")) {
      return startAt(refresh - usual - trial, "trial");
    }
    if (this.#presents % TERM === 0 && !isSame(period, this.#reportedPeriod) && !strideOf(grid, cap.interval)) {
      return startAt(start - period / 2, "probe");
    }
    // A blocked acquire sees only the refreshes at which the loop is waiting, so frames must end before them.
    const watching = this.source === "blocking" && !this.#inCalls && !sparse;
    return startAt(watching ? Math.min(start, grid.next(start - tolerance) - away - tolerance) : start, "aimed");
  }

  /** The refresh at which a frame that starts `now` should be shown, if each frame lands on one of its own. */
  expect(now: number): number | undefined {
    const grid = this.#grid;
    if (!grid || !this.queued && !strideOf(grid, this.#cap)) return undefined;
    const lead = this.#load.usual + this.#lead.latch.length;
    return Math.max(grid.nearest(this.#free(grid, lead)), grid.next(now + lead));
  }

  /** Takes in how long the loop stayed away after its last frame, and gives whether that was a rest. */
  resume(milliseconds: number): boolean {
    const rested = milliseconds > Math.max(this.period ?? PERIODS.max, this.#cap);
    this.#sightings.broken ||= rested;
    return rested;
  }

  /** Notes that the swapchain is made again or the window is hidden, which breaks the run of frames as a rest does. */
  interrupt(): void {
    this.#sightings.broken = true;
    this.#heard = this.#presents;
    // Under its cap, nothing else would show that the window is now on another display.
    if (this.#options.variable) this.#survey.relearn();
  }

  /** Takes in a frame that was presented. */
  present(present: Present): void {
    this.#lastAim = present.plan?.refresh ?? this.#lastAim;
    // Some drivers block in the submit or the present, and give no other sign. The end of that call is the sighting.
    // By now the queue has filled, so an acquire that blocks would have been heard from.
    const silent = ++this.#presents > this.#heard + 2 * SILENCE && this.source === "blocking";
    if (silent && !this.#inCalls && this.queued && present.until - present.from > BLOCKED) this.#startOver(true);
    if (this.#inCalls) present.seen = present.until;
    this.#sightings.broken ||= this.#load.isRest(present.end - present.input);
    this.#sightings.add(present);
  }

  /** Takes in what a presented frame took, once the GPU has finished it. */
  finish(index: number, effort: Effort): void {
    const present = this.#sightings.find(index);
    if (!present) return this.#load.add(effort);
    // A call that blocks need only be reached in time, so the GPU's part goes unseen.
    if (this.#inCalls) effort = { ...effort, work: effort.cpuTime, ready: present.from, unseen: PERIODS.max };
    [present.work, present.ready] = [effort.work, effort.ready];
    this.#load.add(effort);
  }

  /** Takes in that the source saw a frame at the display. The time may be nonsense, as it is checked later. */
  see(index: number, time: number): void {
    if (this.#inCalls) this.#startOver(false);
    this.#heard = this.#presents;
    const present = this.#sightings.find(index);
    if (present) present.seen = time;
  }

  /** Takes in the period that the source reports. It is not always exact, but a change in it is real. */
  report(period: number): void {
    if (!(period > PERIODS.min && period < PERIODS.max)) return;
    if (!isSame(period, this.#reportedPeriod ?? period)) this.#survey.relearn();
    this.#reportedPeriod = period;
  }

  /** Learns from the sightings so far, under a cap with this interval. */
  update(now: number, cap: number): void {
    const { mode, source, variable } = this.#options;
    const exact = source !== "present-wait" && source !== "blocking";
    // The top rate of a variable display and the return of a blocked call show only while frames queue.
    const mustQueue = variable || this.#inCalls;
    const context = { exact, reported: this.#reportedPeriod, queued: this.queued, cap, mustQueue, load: this.#load };
    this.#cap = cap;
    for (let sighting; (sighting = this.#sightings.take(now, context, variable ? undefined : this.#survey.trusted));) {
      if (mode !== "immediate" && this.variableCap === 0) {
        // What went wrong on a wrong grid says nothing of the right one.
        if (!this.#survey.add(sighting, context)) this.#lead = new Lead();
        this.#lead.add(sighting, this.#survey.trusted, context);
      }
      this.#announce(sighting, now);
    }
  }

  /** The grid, if frames can be aimed at it. */
  get #grid(): Grid | undefined {
    const inSight = !this.queued || this.#sightings.pending.length < SILENCE;
    return inSight && !this.#options.variable ? this.#survey.trusted : undefined;
  }

  /** The first refresh that the frames already presented leave free. */
  #free({ anchor, period }: Grid, lead: number): number {
    const queue = this.queued ? this.#sightings.pending : [];
    // A break may have moved the phase, so the frames after it count from the first.
    const delay = lead - this.#load.usual;
    return queue.reduce((taken, { first, end }) => first ? end + delay : taken + period, anchor) + period;
  }

  /** What was learnt from one kind of sighting does not hold for another. */
  #startOver(inCalls: boolean): void {
    [this.#survey, this.#lead, this.#inCalls] = [new Survey(), new Lead(), inCalls];
    for (const present of this.#sightings.pending) present.seen = undefined;
    this.#sightings.broken = true;
  }

  #announce({ time, interval, presents }: Sighting, now: number): void {
    const { mode, source, variable, onShown } = this.#options;
    const { index, input } = presents.at(-1)!;
    this.#latencies.add(time - input);
    // Present-wait cannot tell which of several frames a refresh showed.
    if (source === "blocking" || source === "present-wait" && !this.queued && this.expect(now) === undefined) return;
    const period = this.#survey.trusted?.period ?? this.#reportedPeriod ?? this.period;
    if (period === undefined || variable || mode === "immediate") return onShown(index, time, undefined);
    // Neither a rest nor a refresh that the cap leaves out is a miss, and a late sighting is made up for by the next.
    const stride = Math.max(1, Math.ceil(this.#cap / period - NEAR));
    const beyond = (interval / period - stride) * (this.queued ? presents.length : 1);
    if (Math.abs(beyond) * period > (this.#survey.grid?.tolerance ?? period / 4)) {
      this.#missed = Math.max(this.#missed + beyond, -0.5);
    }
    const missed = Math.floor(this.#missed + 0.5);
    this.#missed -= missed;
    onShown(index, time, missed);
  }
}

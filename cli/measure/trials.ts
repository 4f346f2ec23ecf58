import { median } from "../../workload/median.ts";
import { type Change, compareTimes } from "./statistics.ts";

/** How often each condition is tried. It is fixed, as stopping once a result looks clear would make false ones likely. */
export const ROUNDS = 32;
/** The most chance that one experiment has of finding any effect where there is none. */
export const RISK = 0.0005;

/** Does something, and says how many milliseconds it took. */
type Timing = () => number | Promise<number>;

/**
 * Runs every trial once in each round, in a fresh random order, and returns the times of each. Whatever else changes
 * meanwhile, such as heat or other programs, then favours none of them.
 */
export async function interleave(trials: readonly Timing[], random: () => number = Math.random): Promise<number[][]> {
  const times = trials.map((): number[] => []);
  for (let round = 0; round < ROUNDS; round++) {
    const left = [...trials.keys()];
    while (left.length > 0) {
      const [next] = left.splice(Math.floor(random() * left.length), 1);
      times[next].push(await trials[next]());
    }
  }
  return times;
}

/** The median time of each condition, and its change from the first. The comparisons share the risk between them. */
export function judge(times: readonly number[][]): { time: number; change: Change | null }[] {
  return times.map((own, at) => ({
    time: median(own),
    change: at === 0 ? null : compareTimes(own, times[0], RISK / (times.length - 1)),
  }));
}

/** Shares out a span of time among a known number of trials. When one overruns, the others make up for it. */
export class Timetable {
  readonly #end: number;
  readonly #trials: number;
  readonly #onProgress: (share: number) => void;
  #begun = 0;

  constructor({ seconds, trials }: { seconds: number; trials: number }, onProgress: (share: number) => void) {
    this.#end = performance.now() + seconds * 1000;
    this.#trials = trials;
    this.#onProgress = onProgress;
  }

  /**
   * Times frames for one trial's share, and makes one figure of them, since frames that follow each other are not
   * independent evidence. The first third is left out, while queues and clocks settle from the trial before.
   */
  async trial(timeFrame: Timing): Promise<number> {
    this.#onProgress(this.#begun / this.#trials);
    const start = performance.now();
    const end = start + (this.#end - start) / (this.#trials - this.#begun++);
    const times = [];
    while (times.length < 2 || performance.now() < end) times.push(await timeFrame());
    return median(times.slice(Math.ceil(times.length / 3)));
  }
}

/** What the experiments share: the time, and the size of a millisecond's work. */
export interface Plan {
  readonly timetable: Timetable;
  readonly stepsPerMillisecond: number;
}

/** Keeps the CPU busy, as a frame's own work would. Timers are too coarse for this. */
export function spin(milliseconds: number): void {
  const end = performance.now() + milliseconds;
  while (performance.now() < end);
}

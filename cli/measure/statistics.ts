import { median } from "../../workload/median.ts";

/** How the times under one condition compare with those under a baseline. */
export interface Change {
  /** The typical time as a multiple of the baseline's. */
  readonly ratio: number;
  /** The range that holds the true ratio, unless chance has played a rare trick. */
  readonly low: number;
  readonly high: number;
  /** Whether all of that range is further than {@linkcode MARGIN} from 1. */
  readonly standsOut: boolean;
}

/** Smaller differences are not called effects, as two devices that are meant to be alike are never quite so. */
export const MARGIN = 0.05;

/**
 * Compares times that were taken in pairs, each pair in a random order: the Hodges-Lehmann estimate of their ratio, with
 * the exact interval of Wilcoxon's signed-rank test.
 *
 * Where the condition makes no difference, the random order alone decides which time of a pair is the longer. So the
 * test holds whatever the noise is like, with drift, bursts and outliers.
 *
 * @param risk The most chance that the range may have of missing the true ratio.
 */
export function compareTimes(times: readonly number[], baseline: readonly number[], risk: number): Change {
  const logs = times.map((time, round) => logarithm(time) - logarithm(baseline[round]));
  const pairMeans = logs.flatMap((a, at) => logs.slice(at).map((b) => (a + b) / 2)).sort((a, b) => a - b);
  const rare = rareRankSums(logs.length, risk / 2);
  const [low, high] = rare === 0 ? [0, Infinity] : [Math.exp(pairMeans[rare - 1]), Math.exp(pairMeans.at(-rare)!)];
  return { ratio: Math.exp(median(pairMeans)), low, high, standsOut: low > 1 + MARGIN || high < 1 - MARGIN };
}

/** A coarse clock can give a time of 0, which is taken as a nanosecond. */
function logarithm(milliseconds: number): number {
  return Math.log(Math.max(milliseconds, 1e-6));
}

/**
 * When each of the ranks from 1 to `count` is added up or left out by the toss of a coin, how many of the smallest sums
 * have, together, no more than the given chance.
 */
function rareRankSums(count: number, chance: number): number {
  let chances = [1];
  for (let rank = 1; rank <= count; rank++) {
    const before = chances;
    chances = Array.from(
      { length: before.length + rank },
      (_, sum) => ((before[sum] ?? 0) + (before[sum - rank] ?? 0)) / 2,
    );
  }
  let total = 0;
  return chances.findIndex((next) => (total += next) > chance);
}

/** Uniform numbers from 0 up to 1. */
export type Random = () => number;

/** How many milliseconds one side spends on a frame. */
export type Work = (frame: number, random: Random) => number;

/** A seeded linear congruential generator. */
export function seeded(seed: number): Random {
  let state = Math.imul(seed, 0x9e3779b1);
  return () => ((state = Math.imul(state, 1664525) + 1013904223) >>> 0) / 2 ** 32;
}

/** The same time for every frame. */
export const steady = (ms: number): Work => () => ms;

/** Any time from `low` to `high`, independently for each frame. */
export const uniform = (low: number, high: number): Work => (_, random) => low + (high - low) * random();

/** The given times over and over, each for `hold` frames. */
export const repeating = (times: number[], hold = 1): Work => (frame) => times[Math.floor(frame / hold) % times.length];

/** A slow wave from `low` to `high` and back, every 240 frames. */
export const drifting = (low: number, high: number): Work => (frame) =>
  low + (high - low) * (1 - Math.cos(frame * Math.PI / 120)) / 2;

/** Adds from half of `ms` to all of it to a `share` of the frames. */
export const spiking = (work: Work, share: number, ms: number): Work => (frame, random) =>
  work(frame, random) + (random() < share ? ms * (1 + random()) / 2 : 0);

/** Adds bell-shaped jitter with a standard deviation of `share`. */
export const jittery = (work: Work, share: number): Work => (frame, random) =>
  work(frame, random) * (1 + share * 2 * (random() + random() + random() - 1.5));

/** As on a busy machine: 3% jitter, and a spike of up to 6 ms in one frame of 250. */
export const noisy = (work: Work): Work => spiking(jittery(work, 0.03), 0.004, 6);

/** Loads of the kinds that real programs have. */
export const LOADS = {
  "CPU 4, GPU 12": { cpu: noisy(steady(4)), gpu: noisy(steady(12)) },
  "CPU 8, GPU 10": { cpu: noisy(steady(8)), gpu: noisy(steady(10)) },
  "CPU 10, GPU 4": { cpu: noisy(steady(10)), gpu: noisy(steady(4)) },
  "CPU 5, GPU 5": { cpu: noisy(steady(5)), gpu: noisy(steady(5)) },
  "CPU 4, GPU random 5 to 15": { cpu: noisy(steady(4)), gpu: noisy(uniform(5, 15)) },
  "CPU random 2 to 8, GPU 12": { cpu: noisy(uniform(2, 8)), gpu: noisy(steady(12)) },
  "CPU 4, GPU drifting 6 to 16": { cpu: noisy(steady(4)), gpu: noisy(drifting(6, 16)) },
  "CPU drifting 2 to 14, GPU 10": { cpu: noisy(drifting(2, 14)), gpu: noisy(steady(10)) },
  "CPU 4, GPU stepping 6 and 16": { cpu: noisy(steady(4)), gpu: noisy(repeating([6, 16], 100)) },
  "CPU 4, GPU 10 with 3% spikes": { cpu: noisy(steady(4)), gpu: spiking(noisy(steady(10)), 0.03, 20) },
  "CPU 4 with 3% spikes, GPU 10": { cpu: spiking(noisy(steady(4)), 0.03, 20), gpu: noisy(steady(10)) },
  "CPU 4, GPU 8, 14 repeating": { cpu: noisy(steady(4)), gpu: noisy(repeating([8, 14])) },
  "CPU 4, GPU 8, 8, 8, 16 repeating": { cpu: noisy(steady(4)), gpu: noisy(repeating([8, 8, 8, 16])) },
  "CPU 3, 3, 9 repeating, GPU 12": { cpu: noisy(repeating([3, 3, 9])), gpu: noisy(steady(12)) },
} satisfies Record<string, { cpu: Work; gpu: Work }>;

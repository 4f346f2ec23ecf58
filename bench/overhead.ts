// What the library adds to a dispatch, beside the same work in C and in Deno's WebGPU. The contenders take turns, which
// `Deno.bench` cannot arrange: how long a thread takes to wake drifts by more than they differ.
import { onSeparateCores } from "./cores.ts";
import { openC } from "./peers/c.ts";
import type { Peer } from "./peers/peer.ts";
import { openVkpace } from "./peers/vkpace.ts";
import { openWebGpu } from "./peers/webgpu.ts";
import { median, printTable, QUICK } from "./report.ts";

const ROUNDS = QUICK ? 1 : 40;
const TURN_MILLISECONDS = QUICK ? 1 : 80;
const DISPATCHES = 1000;

type Sample = () => Promise<number>;

const roundTrip = (run: () => unknown): Sample => async () => {
  const start = performance.now();
  const result = run();
  if (result instanceof Promise) await result;
  return performance.now() - start;
};

const recording = (record: Peer["record"]): Sample => async () => {
  let time = 0;
  await record(DISPATCHES, { start: () => time -= performance.now(), end: () => time += performance.now() });
  return time / DISPATCHES;
};

/** The median microseconds of each. */
async function race(...contenders: Sample[]): Promise<number[]> {
  const samples = contenders.map((): number[] => []);
  for (let round = 0; round < ROUNDS; round++) {
    for (const [index, sample] of contenders.entries()) {
      // The first part of a turn is left out, as threads are still waking from the turn before.
      const start = performance.now();
      do await sample(); while (performance.now() < start + TURN_MILLISECONDS / 2);
      do samples[index].push(await sample()); while (performance.now() < start + TURN_MILLISECONDS);
    }
  }
  return samples.map((times) => median(times) * 1000);
}

const webGpu = await openWebGpu();
const [c, vkpace] = onSeparateCores(() => [openC(), openVkpace()] as const);
const [tripC, tripSync, tripAsync, tripWebGpu] = await race(
  ...[c.roundTrip, vkpace.roundTrip, vkpace.roundTripAsync, webGpu.roundTrip].map(roundTrip),
);
const [recordC, recordVkpace, recordWebGpu, recordBare] = await race(
  ...[c.record, vkpace.record, webGpu.record, c.recordBare].map(recording),
);

const row = (work: string, ours: number, inC: number, inWebGpu: number) => [
  work,
  ...[ours, inC, inWebGpu].map((time) => time < 10 ? `${(time * 1000).toFixed(0)} ns` : `${time.toFixed(1)} µs`),
  `${(ours / inC).toFixed(2)}×`,
  `${(inWebGpu / ours).toFixed(1)}×`,
];
printTable("Overhead: medians", ["Work", "vkpace", "C", "WebGPU", "vkpace over C", "WebGPU over vkpace"], [
  row("Dispatch, submit, `waitSync()`", tripSync, tripC, tripWebGpu),
  row("Dispatch, submit, `await wait()`", tripAsync, tripC, tripWebGpu),
  row("Recording a dispatch", recordVkpace, recordC, recordWebGpu),
]);
printTable("Recording with no library: median", ["Bare `Deno.dlopen` calls", "Over C"], [
  [`${(recordBare * 1000).toFixed(0)} ns`, `${(recordBare / recordC).toFixed(2)}×`],
]);

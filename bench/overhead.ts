// What the library adds to a dispatch and a draw, beside the same work in C, through bare FFI calls and in WebGPU.
import { openDevice } from "../mod.ts";
import { onSeparateCores } from "./cores.ts";
import { openC } from "./peers/c.ts";
import type { Recorder } from "./peers/peer.ts";
import { computeWithVkpace, drawWithVkpace } from "./peers/vkpace.ts";
import { computeWithWebGpu, drawWithWebGpu, openWebGpu } from "./peers/webgpu.ts";
import { race, ROUNDS, type Sample } from "./race.ts";
import { duration, printTable, QUICK, ratio, spread } from "./report.ts";

const COMMANDS = 1000;
/** V8 gives a function its last optimisation only after some tens of thousands of calls. */
const WARM_UPS = QUICK ? 1 : 200;
const WORK = {
  dispatches: "A dispatch",
  placedDraws: "A draw with its own matrix",
  repeatedDraws: "The same draw again",
  sceneDraws: "A draw with its own buffers and matrix",
} as const;

const roundTrip = (run: () => unknown): Sample => async () => {
  const start = performance.now();
  const result = run();
  if (result instanceof Promise) await result;
  return performance.now() - start;
};

const recording = (record: Recorder): Sample => async () => {
  let time = 0;
  await record(COMMANDS, { start: () => time -= performance.now(), end: () => time += performance.now() });
  return time / COMMANDS;
};

function openVkpace() {
  const device = openDevice();
  return { device, ...computeWithVkpace(device), ...drawWithVkpace(device) };
}

const gpu = await openWebGpu();
const webGpu = { ...computeWithWebGpu(gpu), ...drawWithWebGpu(gpu) };
const [{ c, bare, uncheckedDraws }, first] = onSeparateCores(() => [openC(), openVkpace()] as const);

const [inC, inWebGpu, ...trips] = await race(
  [c.roundTrip, webGpu.roundTrip, first.roundTrip, first.roundTripAsync].map(roundTrip),
);
printTable(
  `A dispatch, submitted and waited for: ${ROUNDS} rounds`,
  ["Waiting by", "vkpace", "C", "WebGPU", "vkpace over C"],
  ["`waitSync()`", "`await wait()`"].map((name, index) => {
    return [name, ...[trips[index], inC, inWebGpu].map(duration), ratio(trips[index], inC)];
  }),
);

/** The times of some recorders, and then what the first adds to the second, and its ratio to that. */
async function compare(recorders: Recorder[]): Promise<{ times: number[][]; cells: string[] }> {
  const samples = recorders.map(recording);
  for (const sample of samples) for (let left = WARM_UPS; left > 0; left--) await sample();
  const times = await race(samples);
  const [ours, inBare] = times;
  const added = spread(ours.map((time, round) => (time - inBare[round]) * 1e6), 0, " ns");
  return { times, cells: [...times.map(duration), added, ratio(ours, inBare)] };
}

async function recordingRow(name: string, work: keyof typeof WORK, vkpace: typeof first): Promise<string[]> {
  const { times: [ours, , inC], cells } = await compare([vkpace, bare, c, webGpu].map((peer) => peer[work]));
  return [name, ...cells, ratio(ours, inC)];
}

const rows = [];
for (const [work, name] of Object.entries(WORK)) rows.push(await recordingRow(name, work as keyof typeof WORK, first));
// V8 has by now tuned the library's code to the first device's commands.
first.device.dispose();
rows.push(await recordingRow("A dispatch on a second device", "dispatches", onSeparateCores(openVkpace)));
printTable(
  `Recording: ${ROUNDS} rounds`,
  ["Work", "vkpace", "Bare FFI", "C", "WebGPU", "Added to bare FFI", "Over bare FFI", "Over C"],
  rows,
);
printTable(
  `The same draw again, from options that are not checked: ${ROUNDS} rounds`,
  ["Unchecked", "Bare FFI", "Added to bare FFI", "Over bare FFI"],
  [(await compare([uncheckedDraws, bare.repeatedDraws])).cells],
);

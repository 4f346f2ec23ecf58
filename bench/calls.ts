// A marker and a hint, beside a bare call of the same command with a struct that is already filled in.
import { openDevice } from "../mod.ts";
import { AntiLagData, AntiLagPresentationInfo, PerfHintInfo } from "../structs/mod.ts";
import { race, ROUNDS, type Sample } from "./race.ts";
import { duration, printTable, ratio } from "./report.ts";

const CALLS = 1000;

using device = openDevice({ antiLag: true });
const { antiLag, queue } = device;

/** Both commands take a handle and a struct. */
function bare(name: string, result: "void" | "i32", handle: Deno.PointerObject, struct: Uint8Array<ArrayBuffer>) {
  const address = device.getProcAddress(name) as Deno.PointerObject<never>;
  const command = new Deno.UnsafeFnPointer(address, { parameters: ["pointer", "buffer"], result });
  return () => void command.call(handle, struct);
}

const repeated = (call: () => void): Sample => () => {
  const start = performance.now();
  for (let count = 0; count < CALLS; count++) call();
  return (performance.now() - start) / CALLS;
};

async function row(name: string, ours: () => void, bareCall: () => void): Promise<string[]> {
  const times = await race([ours, bareCall].map(repeated));
  return [name, ...times.map(duration), ratio(times[0], times[1])];
}

const rows = [];
if (antiLag) {
  const pPresentationInfo = AntiLagPresentationInfo.create({ stage: 1, frameIndex: 1 });
  const data = AntiLagData.create({ mode: 1, pPresentationInfo });
  let frameIndex = 0;
  const update = () => antiLag.update({ mode: "on", stage: "present", frameIndex: frameIndex++ });
  rows.push(await row("`antiLag.update`", update, bare("vkAntiLagUpdateAMD", "void", device.handle, data)));
}
if (queue.perfHint !== undefined) {
  const info = PerfHintInfo.create({ type: 3, scale: 60 });
  const hint = () => void queue.setPerfHint({ scale: 60 });
  rows.push(await row("`queue.setPerfHint`", hint, bare("vkQueueSetPerfHintQCOM", "i32", queue.handle, info)));
}
printTable(`Extension calls: ${ROUNDS} rounds`, ["Call", "vkpace", "Bare call", "vkpace over the bare call"], rows);

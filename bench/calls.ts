// A marker and a hint, beside a bare call of the same command with a struct that is already filled in.
import { openDevice } from "../mod.ts";
import { AntiLagData, AntiLagPresentationInfo, PerfHintInfo } from "../structs/mod.ts";

const device = openDevice({ antiLag: true });
const { antiLag, queue } = device;

/** Both commands take a handle and a struct. */
function bare(name: string, result: "void" | "i32", handle: Deno.PointerObject, struct: Uint8Array<ArrayBuffer>) {
  const address = device.getProcAddress(name) as Deno.PointerObject<never>;
  const command = new Deno.UnsafeFnPointer(address, { parameters: ["pointer", "buffer"], result });
  return () => void command.call(handle, struct);
}

if (antiLag) {
  const pPresentationInfo = AntiLagPresentationInfo.create({ stage: 1, frameIndex: 1 });
  const data = AntiLagData.create({ mode: 1, pPresentationInfo });
  let frameIndex = 0;
  Deno.bench("bare call", { group: "marker", baseline: true }, bare("vkAntiLagUpdateAMD", "void", device.handle, data));
  Deno.bench("antiLag.update", { group: "marker" }, () => {
    antiLag.update({ mode: "on", stage: "present", frameIndex: frameIndex++ });
  });
}

if (queue.perfHint !== undefined) {
  const info = PerfHintInfo.create({ type: 3, scale: 60 });
  Deno.bench("bare call", { group: "hint", baseline: true }, bare("vkQueueSetPerfHintQCOM", "i32", queue.handle, info));
  Deno.bench("queue.setPerfHint", { group: "hint" }, () => void queue.setPerfHint({ scale: 60 }));
}

import { type Commands, openDevice } from "../../mod.ts";
import { TINY_COMP } from "../shaders/spirv.ts";
import type { Peer } from "./peer.ts";

export function openVkpace(): Peer & { roundTripAsync(): Promise<unknown> } {
  const device = openDevice();
  const { queue } = device;
  const pipeline = device.createComputePipeline({ code: TINY_COMP });
  const buffer = device.createBuffer({ size: 4 });
  // The options are written out on each call, as a script would.
  const dispatch = (commands: Commands) => commands.dispatch(pipeline, { buffers: [buffer], groups: [1] });
  return {
    roundTrip: () => queue.submit(dispatch).waitSync(),
    roundTripAsync: () => queue.submit(dispatch).wait(),
    record: (count, timer) =>
      queue.submit((commands) => {
        timer.start();
        for (let index = 0; index < count; index++) dispatch(commands);
        timer.end();
      }).waitSync(),
  };
}

if (import.meta.main) {
  openVkpace().roundTrip();
  console.log("done");
}

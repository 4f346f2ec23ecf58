import { TINY_COMP } from "../shaders/spirv.ts";
import type { Peer } from "./peer.ts";

const ALL_COMMANDS = 0x10000;
/** A `VkMemoryBarrier`, from every write to every read and write. */
const BARRIER = Uint32Array.of(46, 0, 0, 0, 0x10000, 0x18000);

/** `recordBare` makes C's calls from JavaScript, with nothing around them: the least that any binding could cost. */
export function openC(): Peer & { recordBare: Peer["record"] } {
  const c = Deno.dlopen(new URL("../../.cache/bench/peer.so", import.meta.url), {
    peer_open: { parameters: ["buffer", "usize"], result: "void" },
    peer_begin: { parameters: [], result: "pointer" },
    peer_record: { parameters: ["u32"], result: "void" },
    peer_finish: { parameters: [], result: "void" },
    peer_round_trip: { parameters: [], result: "void" },
    vkCmdDispatch: { parameters: ["pointer", "u32", "u32", "u32"], result: "void" },
    vkCmdPipelineBarrier: {
      parameters: ["pointer", "u32", "u32", "u32", "u32", "pointer", "u32", "pointer", "u32", "pointer"],
      result: "void",
    },
  }).symbols;
  c.peer_open(TINY_COMP.slice(), BigInt(TINY_COMP.byteLength));
  const recording =
    (record: (count: number, commands: Deno.PointerValue) => void): Peer["record"] => (count, timer) => {
      const commands = c.peer_begin();
      timer.start();
      record(count, commands);
      timer.end();
      c.peer_finish();
    };
  return {
    roundTrip: () => c.peer_round_trip(),
    record: recording((count) => c.peer_record(count)),
    recordBare: recording((count, commands) => {
      const barrier = Deno.UnsafePointer.of(BARRIER);
      // This binds the pipeline and its buffer.
      c.peer_record(0);
      for (let index = 0; index < count; index++) {
        c.vkCmdDispatch(commands, 1, 1, 1);
        c.vkCmdPipelineBarrier(commands, ALL_COMMANDS, ALL_COMMANDS, 0, 1, barrier, 0, null, 0, null);
      }
    }),
  };
}

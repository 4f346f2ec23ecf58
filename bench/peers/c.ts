import { TINY_COMP } from "../shaders/spirv.ts";
import type { Peer } from "./peer.ts";

export function openC(): Peer {
  const c = Deno.dlopen(new URL("../../.cache/bench/peer.so", import.meta.url), {
    peer_open: { parameters: ["buffer", "usize"], result: "void" },
    peer_begin: { parameters: [], result: "void" },
    peer_record: { parameters: ["u32"], result: "void" },
    peer_finish: { parameters: [], result: "void" },
    peer_round_trip: { parameters: [], result: "void" },
  }).symbols;
  c.peer_open(TINY_COMP.slice(), BigInt(TINY_COMP.byteLength));
  return {
    roundTrip: () => c.peer_round_trip(),
    record(count, timer) {
      c.peer_begin();
      timer.start();
      c.peer_record(count);
      timer.end();
      c.peer_finish();
    },
  };
}

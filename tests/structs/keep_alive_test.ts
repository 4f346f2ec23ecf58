import { assertEquals } from "@std/assert";
import { it } from "@std/testing/bdd";
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { array, defineStruct, inline, pointer } from "../../structs/mod.ts";

setFlagsFromString("--expose-gc");
const gc = runInNewContext("gc");

const Inner = defineStruct("Inner", { size: 8, fields: { data: pointer(0) } });
const Outer = defineStruct("Outer", {
  sType: 1,
  size: 48,
  fields: { data: pointer(16), inner: inline(24, Inner), list: array(pointer(32), 2) },
});

/** Whether the memory given to `hold` outlives a collection, while nothing but what `hold` returns is kept. */
async function survives(hold) {
  const [reference, holder] = ((data) => [new WeakRef(data.buffer), hold(data)])(new Uint8Array(256));
  // A WeakRef holds its target until the task that made it ends.
  await new Promise((resolve) => setTimeout(resolve));
  gc();
  return reference.deref() !== undefined && holder.byteLength > 0;
}

const rewritten = (struct, change) => (change(struct), struct);

const KEPT = {
  "a pointer": (data) => Outer.create({ data }),
  "a pointer taken beforehand": (data) => Outer.create({ data: Deno.UnsafePointer.of(data) }),
  "an inline struct": (data) => Outer.create({ inner: { data } }),
  "an array member": (data) => Outer.create({ list: [data, new Uint8Array(1)] }),
  "a struct that it points to": (data) => Outer.create({ data: Inner.create({ data }) }),
  "its chain": (data) => Outer.create({ next: [Outer.create(), Outer.create({ data })] }),
  "an item of an array": (data) => Outer.array([{ data }, { data: new Uint8Array(1) }]),
  "the chain of an item": (data) => Outer.array([{ next: [Outer.create({ data })] }]),
  "another view of its bytes": (data) => new DataView(Outer.create({ data }).buffer),
};
for (const [route, hold] of Object.entries(KEPT)) {
  it(`a struct keeps memory alive through ${route}`, async () => assertEquals(await survives(hold), true));
}

const RELEASED = {
  pointer: (data) => rewritten(Outer.create({ data }), (struct) => struct.write("data", null)),
  chain: (data) => rewritten(Outer.create({ next: [Outer.create({ data })] }), (struct) => struct.next = []),
};
for (const [part, hold] of Object.entries(RELEASED)) {
  it(`a struct lets go when its ${part} is replaced`, async () => assertEquals(await survives(hold), false));
}

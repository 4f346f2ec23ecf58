import { assert, assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { openLibrary } from "../../ffi/library.ts";
import { succeed } from "../support/command.ts";
import { refuses } from "../support/refusal.ts";

const { BadResource, NotFound, NotSupported } = Deno.errors;
const LIBC = "libc.so.6";
const TABLE = {
  abs: { parameters: ["i32"], result: "i32" },
  absAsync: { name: "abs", parameters: ["i32"], result: "i32", nonblocking: true },
  llabs: { parameters: ["i64"], result: "i64" },
  strlen: { parameters: ["buffer"], result: "u32" },
  getpid: { parameters: [], result: "i32" },
  newer: { parameters: [], result: "void" },
};
const CALLS = {
  abs: [[-3], 3],
  absAsync: [[-4], 4],
  llabs: [[-(2n ** 60n)], 2n ** 60n],
  strlen: [[Uint8Array.of(1, 2, 0)], 2],
  getpid: [[], Deno.pid],
};
const search = (...candidates) => ({ title: "C", candidates, advice: "Install it" });

const WAYS = { compiled: /./, "by address": undefined };

/** What `body` prints in a new process, where `open()` gives the C library. */
function inProcess(v8Flags, body, env) {
  const source = `
    import { openLibrary } from "${new URL("../../ffi/library.ts", import.meta.url)}";
    const open = () => openLibrary(${JSON.stringify(TABLE)}, ${JSON.stringify(search(LIBC))}, /./);
    ${body}`;
  return succeed(["deno", "eval", `--v8-flags=${v8Flags}`, source], { env });
}

describe("opening a library", () => {
  it("lists each candidate with its failure, and then the advice", () => {
    const message = /^Cannot load C\. Tried:\n {2}libfirst\.so: .+\n {2}libsecond\.so: .+\nInstall it$/;
    refuses(() => openLibrary(TABLE, search("libfirst.so", "libsecond.so")), NotFound, message);
  });

  for (const [way, busy] of Object.entries(WAYS)) {
    it(`takes the first that loads, and fails on a missing symbol only when it is called ${way}`, () => {
      const { symbols, has, close } = openLibrary(TABLE, search("libfirst.so", LIBC, "libthird.so"), busy);
      assertEquals([symbols.abs(-3), has("abs"), has("absAsync"), has("newer")], [3, true, true, false]);
      refuses(symbols.newer, NotSupported, `Cannot call newer: ${LIBC} does not export it. Install it`);
      close();
    });
  }
});

describe("a library's functions", () => {
  for (const [way, busy] of Object.entries(WAYS)) {
    it(`give their results ${way}, and throw once closed`, async () => {
      const { symbols, close } = openLibrary(TABLE, search(LIBC), busy);
      const cases = Object.entries(CALLS).map(([name, [args, result]]) => ({
        name,
        call: symbols[name],
        args,
        result,
      }));
      for (const { call, args, result } of cases) assertEquals(await call(...args), result);
      close();
      for (const { name, call, args } of cases) refuses(() => call(...args), BadResource, `Cannot call ${name}`);
    });
  }

  it("go straight into C from a line that serves several libraries, open or closed", async () => {
    // With this variable set, Deno names the last function that V8 called by its fast route.
    const output = await inProcess(
      "--no-concurrent-recompilation,--no-concurrent-osr",
      `const line = (symbols) => symbols.abs(-1);
      const goesStraight = ({ symbols }) => {
        for (let call = 0; call < 200_000; call++) line(symbols);
        Deno[Deno.internal].getTurbocallTarget();
        line(symbols);
        return Deno[Deno.internal].getTurbocallTarget() === "abs";
      };
      const [first, second] = [open(), open()];
      const results = [first, second, first].map(goesStraight);
      first.close();
      console.log(...results, goesStraight(open()));`,
      { DENO_UNSTABLE_FFI_TRACE_TURBO: "1" },
    );
    assertEquals(output, "true true true true\n");
  });

  it("leave nothing on the heap once closed", async () => {
    const body = `const heapAfter = (libraries) => {
        while (libraries-- > 0) {
          const { symbols, close } = open();
          symbols.getpid();
          close();
        }
        gc();
        return Deno.memoryUsage().heapUsed;
      };
      const warm = heapAfter(200);
      console.log((heapAfter(500) - warm) / 500);`;
    const bytesEach = Number(await inProcess("--expose-gc", body));
    assert(bytesEach < 200, `${bytesEach} bytes were left by each`);
  });

  it("work where V8 makes no code from text", async () => {
    assertEquals(
      await inProcess("--disallow-code-generation-from-strings", "console.log(open().symbols.abs(-7))"),
      "7\n",
    );
  });
});

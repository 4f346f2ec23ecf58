import { assert, assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { COMPILE_INTERVAL, openLibrary } from "../../ffi/library.ts";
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

/** The C library, with the names of the functions that have been compiled. */
function openWatched() {
  const { symbols, close } = openLibrary(TABLE, search(LIBC));
  const { dlopen } = Deno;
  const compiled = [];
  Deno.dlopen = (path, table) => (compiled.push(...Object.keys(table)), dlopen(path, table));
  return { symbols, close, compiled, [Symbol.dispose]: () => (Deno.dlopen = dlopen, close()) };
}

/** What `body` prints in a new process, where `open()` gives the C library. */
function inProcess(v8Flags, body, env) {
  const source = `
    import { openLibrary } from "${new URL("../../ffi/library.ts", import.meta.url)}";
    const open = () => openLibrary(${JSON.stringify(TABLE)}, ${JSON.stringify(search(LIBC))});
    ${body}`;
  return succeed(["deno", "eval", `--v8-flags=${v8Flags}`, source], { env });
}

describe("opening a library", () => {
  it("lists each candidate with its failure, and then the advice", () => {
    const message = /^Cannot load C\. Tried:\n {2}libfirst\.so: .+\n {2}libsecond\.so: .+\nInstall it$/;
    refuses(() => openLibrary(TABLE, search("libfirst.so", "libsecond.so")), NotFound, message);
  });

  it("takes the first that loads, and fails on a missing symbol only when it is called", () => {
    const { symbols, has, close } = openLibrary(TABLE, search("libfirst.so", LIBC, "libthird.so"));
    assertEquals([symbols.abs(-3), has("abs"), has("absAsync"), has("newer")], [3, true, true, false]);
    refuses(symbols.newer, NotSupported, `Cannot call newer: ${LIBC} does not export it. Install it`);
    close();
  });
});

describe("a library's functions", () => {
  for (const [name, [args, result]] of Object.entries(CALLS)) {
    it(`${name} gives the same before and after it is compiled, and throws once closed`, async () => {
      using library = openWatched();
      const call = library.symbols[name];
      for (let count = 1; count <= 3 * COMPILE_INTERVAL; count++) {
        assertEquals(await call(...args), result);
        assertEquals(library.compiled, count < COMPILE_INTERVAL ? [] : [name]);
      }
      library.close();
      refuses(() => call(...args), BadResource, `Cannot call ${name}`);
    });
  }

  it("of a loop are all compiled in the end, and never two in one pass", () => {
    using library = openWatched();
    const names = ["abs", "getpid", "llabs", "strlen"];
    for (let pass = 0; pass < names.length * COMPILE_INTERVAL; pass++) {
      const before = library.compiled.length;
      for (const name of names) library.symbols[name](...CALLS[name][0]);
      assert(library.compiled.length <= before + 1);
    }
    assertEquals(library.compiled.toSorted(), names);
  });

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
          for (let call = 0; call < ${COMPILE_INTERVAL}; call++) symbols.getpid();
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
    const body = `const { abs } = open().symbols;
      console.log(Array.from({ length: ${
      2 * COMPILE_INTERVAL
    } }, (_, n) => abs(0 - n)).every((value, n) => value === n));`;
    assertEquals(await inProcess("--disallow-code-generation-from-strings", body), "true\n");
  });
});

// Ends in the way named by its first argument, in the situation named by its second, after as many milliseconds as its
// third. It disposes nothing.
import { openDevice } from "../../../mod.ts";

const [ending, situation, delay] = Deno.args;
const device = openDevice();
const { queue } = device;
const code = Deno.readFileSync(new URL("../../../examples/shaders/churn.comp.spv", import.meta.url));
const pipeline = device.createComputePipeline({ code });
const buffers = [device.createBuffer({ size: 1 << 24 })];

const churn = (rounds, groups) => (commands) =>
  commands.dispatch(pipeline, { buffers, pushConstants: Uint32Array.of(rounds), groups: [groups] });
const brief = churn(1, 1);
/** Far more than the test would wait for. */
const endless = (commands) => Array.from({ length: 100 }, () => churn(60_000, 65_535)(commands));

/** Lavapipe compiles a shader on its own thread, when the first dispatch of it runs. */
const SITUATIONS = {
  "compiling long work": () => queue.submit(endless).wait(),
  "compiling brief work": async () => {
    for await (const frame of queue.createPacer()) frame.submit(brief);
  },
  busy: () => (queue.submit(brief).waitSync(), queue.submit(endless).wait()),
  disposing: () => (queue.submit(endless), device[Symbol.asyncDispose]()),
  sleeping: () => Array.fromAsync(queue.createPacer({ maxFps: 500 })),
};
const ENDINGS = {
  exit: () => Deno.exit(7),
  throw: () => {
    throw new Error("uncaught");
  },
  reject: () => Promise.reject(new Error("uncaught")),
  tidy() {
    Object.assign(Deno.stdin, { isTerminal: () => true, setRaw: (raw) => console.log("raw:", raw) });
    const libc = Deno.dlopen("libc.so.6", { puts: { parameters: ["buffer"], result: "i32" } });
    libc.symbols.puts(new TextEncoder().encode("buffered\0"));
    Deno.exit(7);
  },
  async handle() {
    addEventListener("error", (event) => event.preventDefault());
    reportError(new Error("handled"));
    console.log(await queue.submit(brief).wait());
    device.dispose();
  },
  interrupt: () => console.log("interrupt me"),
};

if (ending === "return") {
  queue.submit(situation === "brief" ? brief : endless);
  setTimeout(() => {}, Number(delay));
} else {
  SITUATIONS[situation]();
  setTimeout(ENDINGS[ending], Number(delay));
}

import { assertEquals } from "@std/assert";
import { it } from "@std/testing/bdd";
import { layerEnv } from "../support/layer.ts";
import { runScript } from "../support/subprocess.ts";

const SCRIPT = new URL("scripts/exit.ts", import.meta.url);
const SITUATIONS = ["compiling long work", "compiling brief work", "busy", "disposing", "sleeping"];

/** Runs the script so many times, two at once, through the endings and situations given and a range of delays. */
async function assertEnds(times, { endings, situations = SITUATIONS, expected }) {
  const env = { ...layerEnv({ log: false }), MESA_SHADER_CACHE_DISABLE: "true" };
  const runs = Array.from({ length: times }).keys();
  const wrong = [];
  const work = async () => {
    for (const run of runs) {
      const args = [endings[run % endings.length], situations[run % situations.length], String(run % 17)];
      const { code, signal, stdout, stderr } = await runScript(SCRIPT, { args, env, interruptOn: "interrupt me" });
      const asPlanned = (signal ?? code) === expected && (expected !== 1 || stderr.includes("Error: uncaught"));
      if (!asPlanned || stdout.includes("Validation")) wrong.push({ args, code, signal, stdout, stderr });
    }
  };
  await Promise.all([work(), work()]);
  assertEquals(wrong, []);
}

it("Deno.exit() in mid-wait ends the process with its code", () => assertEnds(50, { endings: ["exit"], expected: 7 }));

it("so does an uncaught error", () => assertEnds(50, { endings: ["throw", "reject"], expected: 1 }));

it("so does Ctrl-C", () => assertEnds(50, { endings: ["interrupt"], expected: "SIGINT" }));

it("an exit that cannot wait for the GPU still restores the terminal and flushes C's output", async () => {
  const { code, stdout } = await runScript(SCRIPT, { args: ["tidy", "busy", "0"], env: layerEnv({ log: false }) });
  assertEquals({ code, stdout }, { code: 7, stdout: "raw: false\nbuffered\n" });
});

it("a script that disposes nothing ends, with its work done or not", () =>
  assertEnds(10, { endings: ["return"], situations: ["brief", "endless"], expected: 0 }));

it("an error that the script handles leaves the device working", async () => {
  const { code, stdout } = await runScript(SCRIPT, {
    args: ["handle", "sleeping", "0"],
    env: layerEnv({ log: false }),
  });
  assertEquals({ code, stdout }, { code: 0, stdout: "true\n" });
});

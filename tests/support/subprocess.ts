/**
 * Runs scripts and tests in processes of their own, where a crash or a hang is a result that can be judged.
 *
 * @module
 */

import { assert } from "@std/assert";
import { it } from "@std/testing/bdd";

// With these, `gc()` has freed dead buffers by the time that it returns.
const V8_FLAGS = "--v8-flags=--expose-gc,--no-concurrent-array-buffer-sweeping";
const FLAGS = ["run", "--quiet", "--allow-all", "--no-check", V8_FLAGS];

/**
 * Runs the script at `url` to its end, or kills it after `timeout` milliseconds. `interruptOn` is a text whose
 * appearance on its standard output is answered with Ctrl-C.
 */
export async function runScript(url, { args = [], env = {}, timeout = 60_000, interruptOn } = {}) {
  const child = new Deno.Command(Deno.execPath(), {
    args: [...FLAGS, String(url), ...args],
    env: { NO_COLOR: "1", ...env },
    stdin: "null",
    stdout: "piped",
    stderr: "piped",
  }).spawn();
  const limit = setTimeout(() => child.kill("SIGKILL"), timeout);
  const errors = new Response(child.stderr).text();
  let stdout = "";
  for await (const text of child.stdout.pipeThrough(new TextDecoderStream())) {
    const interrupted = stdout.includes(interruptOn);
    stdout += text;
    if (interruptOn && !interrupted && stdout.includes(interruptOn)) child.kill("SIGINT");
  }
  const { code, signal } = await child.status;
  clearTimeout(limit);
  return { code, signal, stdout, stderr: await errors };
}

/** Makes glibc overwrite memory as it is freed, so that a use after free shows. */
const SCRIBBLE = { GLIBC_TUNABLES: "glibc.malloc.perturb=165:glibc.malloc.tcache_count=0" };
const PASSED = "The isolated test has passed";

/**
 * An `it` for the test file whose `import.meta` is given, that runs each test in a new process. `variables` may give
 * that process more of an environment.
 */
export function isolatedIn(meta, variables = () => ({})) {
  return (name, body) => {
    if (meta.main && Deno.args.length > 0) {
      // Later, so that the rest of the file has been evaluated.
      if (name === Deno.args[0]) setTimeout(() => Promise.resolve(body()).then(() => console.log(PASSED)));
      return;
    }
    it(name, async () => {
      const { code, signal, stdout, stderr } = await runScript(meta.url, {
        args: [name],
        env: { ...SCRIBBLE, ...await variables() },
        timeout: 600_000,
      });
      const last = stdout.split("\n").slice(-4).join("\n");
      assert(code === 0 && stdout.includes(PASSED), `It ended with ${signal ?? code} after:\n${last}\n${stderr}`);
    });
  };
}

/** Runs every case and reports all that fail. Each name is printed first, so that a crash can be placed. */
export async function eachCase(cases, body) {
  const failures = [];
  for (const [name, value] of Object.entries(cases)) {
    console.log(name);
    try {
      await body(value, name);
    } catch (error) {
      failures.push(`${name}: ${error.stack ?? error}`);
    }
  }
  assert(failures.length === 0, failures.join("\n\n"));
}

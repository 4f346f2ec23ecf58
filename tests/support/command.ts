import { assert } from "@std/assert";
import { fileURLToPath } from "node:url";

/** The folder of the checkout. */
export const ROOT = fileURLToPath(new URL("../..", import.meta.url));

/** Runs a program to its end, by default in the checkout, and for up to five minutes. `"deno"` is this very Deno. */
export async function run([program, ...args], { cwd = ROOT, env = {}, minutes = 5 } = {}) {
  const { code, stdout, stderr } = await new Deno.Command(program === "deno" ? Deno.execPath() : program, {
    args,
    cwd,
    env: { NO_COLOR: "1", ...env },
    stdin: "null",
    signal: AbortSignal.timeout(minutes * 60_000),
  }).output();
  const output = { code, stdout: new TextDecoder().decode(stdout), stderr: new TextDecoder().decode(stderr) };
  assert(!/Validation (Error|Warning)/.test(output.stdout), output.stdout);
  return output;
}

/** Like {@link run}, for a program that must succeed. Returns its standard output. */
export async function succeed(command, options) {
  const { code, stdout, stderr } = await run(command, options);
  assert(code === 0, `${command.join(" ")} ended with ${code}:\n${stdout}\n${stderr}`);
  return stdout;
}

/** A new folder outside the checkout, which is removed on disposal. */
export function temporaryFolder() {
  const path = Deno.makeTempDirSync({ prefix: "vkpace-" });
  return { path, [Symbol.dispose]: () => Deno.removeSync(path, { recursive: true }) };
}

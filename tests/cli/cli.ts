import { assertEquals } from "@std/assert";
import { run } from "../support/command.ts";
import { layerEnv } from "../support/layer.ts";

/** Runs the command line under validation, on a driver that follows `script`. */
export function cli(line, script = {}, { flags = ["--allow-ffi"], env, deno = "deno" } = {}) {
  const args = line.split(" ").filter(Boolean);
  return run([deno, "run", ...flags, "cli/main.ts", ...args], { env: { ...layerEnv(script), ...env } });
}

/** Like {@link cli}, for a command that must succeed. Returns its report. */
export async function json(line, ...rest) {
  const { code, stdout, stderr } = await cli(`${line} --json`, ...rest);
  assertEquals({ code, stderr }, { code: 0, stderr: "" });
  return JSON.parse(stdout);
}

/**
 * The command line: `info` says what each GPU offers, `compare` sets the pacing modes side by side, and `measure` finds
 * what priorities and perf hints really do. It needs only `--allow-ffi`, unless it writes a file. It exits with 0, with
 * 1 on a failure, or with 2 on a mistake in its arguments.
 *
 * @module
 */
import { UsageError } from "./arguments.ts";
import { compare } from "./compare.ts";
import { info } from "./info.ts";
import { measure } from "./measure/command.ts";

const HELP = `Usage: vkpace <command> [options]

  info     What each GPU offers: priorities, perf hints and anti-lag
  compare  The pacing modes side by side on this GPU
  measure  What priorities and perf hints really do on this GPU

"vkpace <command> --help" lists a command's options.`;

async function main([name = "", ...args]: string[]): Promise<number> {
  const command = new Map([["info", info], ["compare", compare], ["measure", measure]]).get(name.toLowerCase());
  try {
    if (command) await command(args);
    else if (["--help", "-h", "help"].includes(name.toLowerCase())) console.log(HELP);
    else throw new UsageError(name ? `Unknown command "${name}"` : "A command is needed");
    return 0;
  } catch (error) {
    console.error(`error: ${error instanceof Error ? error.message : error}`);
    if (!(error instanceof UsageError)) return 1;
    console.error(command ? `See "vkpace ${name.toLowerCase()} --help".` : `\n${HELP}`);
    return 2;
  }
}

if (import.meta.main) Deno.exitCode = await main(Deno.args);

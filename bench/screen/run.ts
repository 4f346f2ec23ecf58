import { quantile } from "../../simulation/simulator.ts";
import type { Trial, Verdict } from "./trial.ts";

/** Where a trial runs. */
export interface Desktop {
  /** The variables that name its compositor. None are needed for the user's own. */
  readonly env?: Record<string, string>;
  /** One of Mesa's hardware drivers, to run over the stub kernel. Left out, the machine's own driver is used. */
  readonly driver?: string;
}

/** What the compositor saw of a trial. */
export interface Figures {
  /** The median milliseconds from input to the screen. */
  readonly latency: number;
  /** New frames on screen in each second. */
  readonly rate: number;
  /** The median distance of the library's `displayed` from the compositor's time, or `NaN` where it gives none. */
  readonly error: number;
}

/** Compiles `judge.c`. */
export async function buildJudge(): Promise<void> {
  await Deno.mkdir(".cache", { recursive: true });
  const args = "-O2 -Wall -Werror -shared -fPIC -o .cache/judge.so bench/screen/judge.c -lwayland-client".split(" ");
  if (!(await new Deno.Command("cc", { args }).spawn().status).success) throw new Error("Cannot build the judge");
}

/** Runs a trial in a process of its own. Anything else that it prints, such as a validation message, is an error. */
export async function runTrial(trial: Trial, { env, driver }: Desktop): Promise<Verdict> {
  const deno = [Deno.execPath(), "run", "--allow-ffi", "bench/screen/trial.ts", JSON.stringify(trial)];
  const [program, ...args] = driver ? ["tools/on_driver.sh", driver, ...deno] : deno;
  const { success, code, signal, stdout, stderr } = await new Deno.Command(program, { args, env }).output();
  const [printed, complaints] = [stdout, stderr].map((bytes) => new TextDecoder().decode(bytes));
  if (!success || !/^\{.*\}\n$/.test(printed)) {
    throw new Error(`A trial failed, ending with ${signal ?? code}:\n${printed.slice(0, 4000)}${complaints}`);
  }
  return JSON.parse(printed);
}

/** The figures from `skip` seconds after the first frame. */
export function figuresOf({ frames }: Verdict, skip: number): Figures {
  const shown = frames.filter(({ input, shown }) => shown !== undefined && input > frames[0].input + skip * 1000);
  if (shown.length < 2) throw new Error("The compositor showed no frames. Keep the window in view");
  const errors = shown.flatMap(({ shown, displayed }) => displayed === undefined ? [] : Math.abs(displayed - shown!));
  return {
    latency: quantile(shown.map(({ input, shown }) => shown! - input), 0.5),
    rate: 1000 * (shown.length - 1) / (shown.at(-1)!.shown! - shown[0].shown!),
    error: quantile(errors, 0.5) ?? NaN,
  };
}

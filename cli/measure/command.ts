import { createInstance } from "../../mod.ts";
import { Arguments } from "../arguments.ts";
import { Progress } from "../terminal.ts";
import { format, type Report, type Verdict } from "./format.ts";
import { HINTS, JOB, measureHints } from "./hints.ts";
import { PriorityExperiment } from "./priorities.ts";
import { Rig } from "./rig.ts";
import { type Change, MARGIN } from "./statistics.ts";
import { RISK, ROUNDS, Timetable } from "./trials.ts";

const HELP = `Usage: vkpace measure [options]

Measures what priorities and perf hints really do on this GPU, and says whether each difference stands out from the
noise. It times a light frame loop beside a heavy job at each pair of priorities that this process is granted, and one
fixed job under each perf hint.

  --seconds <time>    About how long to take. Longer finds smaller effects (default 20)
  --gpu <index|name>  Which GPU. Part of its name will do. Left out, the best is used
  --json              Print JSON
  -h, --help          Print this`;

export async function measure(args: string[]): Promise<void> {
  const options = new Arguments(args, ["seconds"]);
  if (options.flag("help")) return console.log(HELP);
  const report = await run(options.gpu(), options.number("seconds", { min: 1, max: 3600 }) ?? 20);
  console.log(options.flag("json") ? JSON.stringify(report, null, 2) : format(report));
}

async function run(physicalDevice: number | string | undefined, seconds: number): Promise<Report> {
  using progress = new Progress();
  using instance = createInstance({ applicationName: "vkpace" });
  const device = instance.createDevice({ physicalDevice, queues: [{ capabilities: ["graphics"] }] });
  const { index, name, type, driver = null } = device.physicalDevice;
  const rig = new Rig(instance.physicalDevices[index], device);
  const about = {
    gpu: { index, name, type, driver },
    method: { rounds: ROUNDS, confidence: 1 - 2 * RISK, margin: MARGIN },
  };
  const noPriorities = { refusals: [], alone: null, results: [] };
  const noHints = { timedBy: null, results: [] };
  if (!await rig.workload.draws()) {
    const verdict = { verdict: "not measurable", reason: "the driver takes work and draws nothing" } as const;
    return { ...about, priorities: { ...verdict, ...noPriorities }, perfHints: { ...verdict, ...noHints } };
  }

  progress.show("Calibrating");
  const priorities = new PriorityExperiment(rig);
  const stepsPerMillisecond = await rig.calibrate(JOB);
  const hasHints = rig.queue.perfHint !== undefined;
  const trials = ROUNDS * (priorities.trials + (hasHints ? HINTS.length : 0));
  const timetable = new Timetable(
    { seconds, trials },
    (done) => progress.show(`Measuring: ${Math.floor(done * 100)}%`),
  );
  const plan = { timetable, stepsPerMillisecond };
  const byPriority = await priorities.run(plan);
  const byHint = hasHints ? await measureHints(rig, plan) : noHints;
  return {
    ...about,
    priorities: { ...conclude(byPriority.results, 'this process is granted no priority but "medium"'), ...byPriority },
    perfHints: { ...conclude(byHint.results, "this queue takes none"), ...byHint },
  };
}

/** @param whyNone The reason to give if there was nothing to compare. */
function conclude(results: readonly { change: Change | null }[], whyNone: string): Verdict {
  return {
    verdict: results.some(({ change }) => change?.standsOut) ? "effect" : "no measurable effect",
    reason: results.length < 2 ? whyNone : null,
  };
}

import type { Device, Priority, PriorityRefusal, Submission } from "../../mod.ts";
import { median } from "../../workload/median.ts";
import { PRIORITIES } from "../info.ts";
import { Rig } from "./rig.ts";
import { interleave, judge, type Plan, spin } from "./trials.ts";

/** Milliseconds of GPU time in a light frame. */
const FRAME = 0.5;
/**
 * The heavy job is a queue of short slices. So a priority shows both on a GPU that interrupts work and on one that
 * chooses only between submissions, and nothing runs for long enough to be taken for a hang.
 */
const SLICE = 2;
/** Kernels hand about two submissions to the hardware at once, and a priority can overtake only the rest. */
const SLICES_QUEUED = 6;

/** The priorities of a frame loop and of the job beside it. */
interface Pair {
  readonly frames: Priority;
  readonly job: Priority;
}

/** The latency of a light frame loop beside a heavy job on a second device, at each pair of priorities. */
export class PriorityExperiment {
  readonly #rig: Rig;
  readonly #refusals: PriorityRefusal[] = [];
  /** Equal priorities first, and then every pair that favours the frames. */
  readonly #pairs: Pair[] = [{ frames: "medium", job: "medium" }];

  /** Finds out, by trying, which priorities this process is granted. */
  constructor(rig: Rig) {
    this.#rig = rig;
    const granted = PRIORITIES.filter((priority) => {
      using device = rig.another(priority);
      const { accepted, refusals } = device.queue.priority;
      if (accepted !== priority) this.#refusals.push(refusals[0]);
      return accepted === priority;
    });
    for (const [rank, frames] of granted.entries()) {
      for (const job of granted.slice(0, rank)) this.#pairs.push({ frames, job });
    }
  }

  /** How many trials a round has. One is of the frames alone. */
  get trials(): number {
    return this.#pairs.length + 1;
  }

  async run(plan: Plan) {
    const opened: Device[] = [];
    using _ = { [Symbol.dispose]: () => opened.forEach((device) => device.dispose()) };
    const rigs = new Map<string, Rig | undefined>([["frames medium", this.#rig]]);
    const rigFor = (role: keyof Pair, priority: Priority) => {
      const key = `${role} ${priority}`;
      if (!rigs.has(key)) rigs.set(key, this.#open(priority, opened));
      return rigs.get(key);
    };
    const contests = this.#pairs.flatMap((pair) => {
      const [frames, job] = [rigFor("frames", pair.frames), rigFor("job", pair.job)];
      return frames && job ? [{ pair, run: () => contest(plan, frames, job) }] : [];
    });
    const [alone, ...times] = await interleave([() => contest(plan, this.#rig), ...contests.map(({ run }) => run)]);
    const results = judge(times).map(({ time, change }, at) => ({ ...contests[at].pair, latency: time, change }));
    return { refusals: this.#refusals, alone: median(alone), results };
  }

  /** A driver may have few queues of a high priority, and so refuse beside others what it granted alone. */
  #open(priority: Priority, opened: Device[]): Rig | undefined {
    const device = this.#rig.another(priority);
    opened.push(device);
    const { accepted, refusals } = device.queue.priority;
    if (accepted !== priority) return void this.#refusals.push(refusals[0]);
    const rig = new Rig(this.#rig.gpu, device);
    // Some drivers compile a shader only when it is first used.
    rig.latency(1);
    return rig;
  }
}

async function contest(plan: Plan, frames: Rig, job?: Rig): Promise<number> {
  const slices: Submission[] = [];
  const latency = await plan.timetable.trial(() => {
    while (slices[0]?.waitSync({ timeout: 0 })) slices.shift();
    while (job && slices.length < SLICES_QUEUED) slices.push(job.submit(SLICE * plan.stepsPerMillisecond));
    // Or each frame would arrive at the same point of a slice.
    spin(Math.random() * SLICE);
    return frames.latency(FRAME * plan.stepsPerMillisecond);
  });
  job?.queue.waitSync();
  return latency;
}

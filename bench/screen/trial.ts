// One loop in one window, judged by the compositor. It takes a `Trial` as JSON, and prints a `Verdict`.
import { openWindow } from "../../api/glfw/mod.ts";
import { openDevice, type PacerOptions, type PresentMode } from "../../mod.ts";
import { Judge } from "./judge.ts";
import { limitedTo, type Source } from "./sources.ts";

export interface Trial {
  /** Milliseconds of CPU time in each frame. */
  readonly cpu: number;
  readonly seconds: number;
  readonly pacer?: PacerOptions;
  readonly presentMode?: PresentMode;
  /** The best source to leave the pacer, as if the driver had no better. */
  readonly source?: Source;
  readonly antiLag?: boolean;
  /** Makes it the oracle: an unpaced loop that is told this latch, and sleeps by the compositor's own feedback. */
  readonly latch?: number;
}

/** One frame, in milliseconds on one clock. `shown` is by the compositor, and the rest by the library. */
export interface JudgedFrame {
  readonly input: number;
  readonly shown?: number;
  readonly displayed?: number;
  readonly displayTime: number;
  readonly deltaTime: number;
  readonly missedRefreshes?: number;
}

export interface Verdict {
  readonly source: string | undefined;
  readonly backend: string;
  readonly refresh: number;
  readonly frames: readonly JudgedFrame[];
}

/** What the oracle allows beyond the CPU time and the latch. */
const ORACLE_MARGIN = 1.75;

const { cpu, seconds, pacer: options, presentMode, source, antiLag, latch }: Trial = JSON.parse(Deno.args[0]);
using win = openWindow({ title: "vkpace: screen benchmark", width: 256, height: 256 });
await using device = openDevice({ ...limitedTo(win.surface, source), antiLag });
const swapchain = device.createSwapchain({ presentMode });
using pacer = device.queue.createPacer({ ...options, swapchain, history: 100_000 });
const judge = new Judge(win);
const sleeper = new Int32Array(new SharedArrayBuffer(4));

/** Sleeps until a frame must start to make the first refresh that the frames before it leave free. */
function consultOracle(index: number, latch: number): void {
  judge.poll();
  let last = index - 1;
  while (last >= 0 && judge.shown(last) === undefined) last--;
  if (last < 0) return;
  // Sway with no screen gives no rate, and refreshes every 16 ms.
  const refresh = judge.refresh || 16;
  const start = judge.shown(last)! + (index - last) * refresh - (cpu + Math.min(latch, refresh - 1) + ORACLE_MARGIN);
  Atomics.wait(sleeper, 0, 0, Math.max(0, start - performance.now()));
}

const frames: JudgedFrame[] = [];
const end = performance.now() + seconds * 1000;
for await (const frame of pacer) {
  if (latch !== undefined) consultOracle(frame.index, latch);
  const input = performance.now();
  if (win.poll().closed || input > end) break;
  frames.push({ input, displayTime: frame.displayTime, deltaTime: frame.deltaTime });
  judge.poll();
  while (performance.now() < input + cpu);
  frame.submit((commands) => commands.render(swapchain, () => {}, { clear: [0, frame.index % 256 / 1024, 0.2, 1] }));
  if (frame.visible) judge.ask(frame.index);
}

await new Promise((resolve) => setTimeout(resolve, 150));
judge.poll();
const timings = pacer.frames();
const verdict: Verdict = {
  source: pacer.displaySource,
  backend: pacer.backend,
  refresh: judge.refresh,
  frames: frames.map((frame, index) => {
    const { displayed, missedRefreshes } = timings[index] ?? {};
    return { ...frame, shown: judge.shown(index), displayed, missedRefreshes };
  }),
};
console.log(JSON.stringify(verdict));

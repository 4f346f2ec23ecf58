// One loop in one window, judged by the compositor. It takes a `Trial` as JSON, and prints a `Verdict`.
import { openWindow } from "../../api/glfw/mod.ts";
import { type DisplaySource, openDevice, type PacerOptions, type PresentMode } from "../../mod.ts";
import { defineStruct } from "../../structs/mod.ts";
import { Judge } from "./judge.ts";

export interface Trial {
  /** Milliseconds of CPU time in each frame. */
  readonly cpu: number;
  readonly seconds: number;
  readonly pacer?: PacerOptions;
  readonly presentMode?: PresentMode;
  /** The best source to leave the pacer, as if the driver had no better. `"present-wait-2"` is the second version. */
  readonly source?: DisplaySource | "present-wait-2";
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

const TIMING = { name: "VkPhysicalDevicePresentTimingFeaturesEXT", sType: 1000208000, size: 32 };
const WAIT = { name: "VkPhysicalDevicePresentWaitFeaturesKHR", sType: 1000248000, size: 24 };
const WAIT_2 = { name: "VkPhysicalDevicePresentWait2FeaturesKHR", sType: 1000480001, size: 24 };
const HIDDEN = {
  "present-timing": [],
  "present-wait": [TIMING],
  "present-wait-2": [TIMING, WAIT],
  "frame-callback": [TIMING, WAIT, WAIT_2],
  "blocking": [TIMING, WAIT, WAIT_2],
};
/** The library leaves a feature as a script's own struct has it. */
const turnOff = ({ name, ...layout }: typeof TIMING) => defineStruct(name, { ...layout, fields: {} }).create();

/** What the oracle allows beyond the CPU time and the latch. */
const ORACLE_MARGIN = 1.75;

const { cpu, seconds, pacer: options, presentMode, source, antiLag, latch }: Trial = JSON.parse(Deno.args[0]);
using win = openWindow({ title: "vkpace: screen benchmark", width: 256, height: 256 });
// A copy of the surface no longer tells the library that it is on Wayland.
const surface = source === "blocking"
  ? Object.fromEntries(Object.entries(win.surface)) as typeof win.surface
  : win.surface;
await using device = openDevice({ surface, antiLag, next: HIDDEN[source ?? "present-timing"].map(turnOff) });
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
  const start = judge.shown(last)! + (index - last) * judge.refresh -
    (cpu + Math.min(latch, judge.refresh - 1) + ORACLE_MARGIN);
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

// A batch job at low priority and the lowest clock, beside a frame loop at high priority. Each has a device of its own,
// because the queues of one family must share a priority.
// Run: deno run --allow-ffi --allow-read=examples examples/background.ts
import { type Commands, type Device, openDevice } from "@vkpace/vulkan";

const code = await Deno.readFile(new URL("shaders/churn.comp.spv", import.meta.url));

function work(device: Device, rounds: number): (commands: Commands) => void {
  const groups = device.physicalDevice.type === "cpu" ? 32 : 32768;
  const pipeline = device.createComputePipeline({ code });
  const buffers = [device.createBuffer({ size: groups * 64 * 4 })];
  const pushConstants = Uint32Array.of(rounds);
  return (commands) => commands.dispatch(pipeline, { buffers, pushConstants, groups: [groups] });
}

function describe({ queue }: Device): string {
  const { requested, accepted, refusals } = queue.priority;
  const hint = queue.perfHint === undefined ? "no perf hints" : `perf hint ${JSON.stringify(queue.perfHint)}`;
  return [`asked for ${requested}, accepted ${accepted}, ${hint}`, ...refusals.map(({ reason }) => reason)].join(
    "\n  ",
  );
}

await using foreground = openDevice({ priority: "high" });
await using background = openDevice({ priority: "low", queues: [{ capabilities: ["compute"] }] });
background.queue.setPerfHint("min");
console.log(`Foreground: ${describe(foreground)}\nBackground: ${describe(background)}`);

const drawFrame = work(foreground, 500);
const runBatch = work(background, 10_000);

async function measure(title: string): Promise<void> {
  using pacer = foreground.queue.createPacer({ maxFps: 60 });
  for await (const frame of pacer) {
    if (frame.index === 90) break;
    frame.submit(drawFrame);
  }
  const { fps, latency: { p50, p99 } } = pacer.stats();
  console.log(`${title}: ${fps.toFixed(1)} fps, latency ${p50.toFixed(2)} ms (p99 ${p99.toFixed(2)} ms)`);
}

await foreground.queue.submit(drawFrame).wait();
await measure("Alone");

let batches = 0;
let busy = true;
const job = (async () => {
  for (; busy; batches++) await background.queue.submit(runBatch).wait();
})();
await measure("Beside the job");
busy = false;
await job;
console.log(`The job finished ${batches} batches meanwhile`);

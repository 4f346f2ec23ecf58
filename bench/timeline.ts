// Draws the README's picture. Run: deno run --allow-ffi bench/timeline.ts > docs/images/timeline.svg
import { openDevice, toTimelineSvg } from "../mod.ts";
import { Workload } from "../workload/workload.ts";
import { onSeparateCores } from "./cores.ts";

using device = onSeparateCores(openDevice);
const workload = new Workload(device);
await workload.calibrate(12);

const runs = [];
for (const [name, mode] of [["Unpaced", "off"], ["Paced", "software"]] as const) {
  const { frames } = await workload.run({ cpu: 4, gpu: 12, frames: 200, pacer: { mode } });
  runs.push({ name, frames });
}
console.log(toTimelineSvg(runs));

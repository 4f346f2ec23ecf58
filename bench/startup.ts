// From the start of a process until it says that its first dispatch has finished.
import { duration, printTable, QUICK, ratio } from "./report.ts";

const RUNS = QUICK ? 1 : 31;
const PROGRAMS: Record<string, string[]> = {
  vkpace: ["deno", "run", "--allow-ffi", "bench/peers/vkpace.ts"],
  WebGPU: ["deno", "run", "--unstable-webgpu", "bench/peers/webgpu.ts"],
  "vkpace, bundled": ["deno", "run", "--allow-ffi", ".cache/bench/bundled.js"],
  C: [".cache/bench/peer", "bench/shaders/tiny.comp.spv"],
};

async function time([program, ...args]: string[]): Promise<number> {
  const start = performance.now();
  const child = new Deno.Command(program, { args, stdout: "piped", stderr: "null" }).spawn();
  let elapsed: number | undefined;
  for await (const _ of child.stdout) elapsed ??= performance.now() - start;
  if (!(await child.status).success || elapsed === undefined) throw new Error(`${program} ${args.join(" ")} failed`);
  return elapsed;
}

const samples = Object.keys(PROGRAMS).map((): number[] => []);
for (let run = -1; run < RUNS; run++) {
  for (const [index, command] of Object.values(PROGRAMS).entries()) {
    const elapsed = await time(command);
    // The first run fills Deno's and the driver's caches.
    if (run >= 0) samples[index].push(elapsed);
  }
}
printTable(
  `Process start to first finished dispatch: ${RUNS} runs`,
  [...Object.keys(PROGRAMS), "vkpace over WebGPU", "Bundled over WebGPU"],
  [[...samples.map(duration), ratio(samples[0], samples[1]), ratio(samples[2], samples[1])]],
);

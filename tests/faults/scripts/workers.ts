// Starts four Workers, terminates the first in mid-frame, and prints whether each of the others computed correctly.
const MODES = ["driver", "software", "off"];
const url = new URL("worker.ts", import.meta.url);
const message = (worker) => new Promise((resolve) => worker.onmessage = ({ data }) => resolve(data));

const workers = [Deno.args[0], ...MODES].map((name) => new Worker(url, { type: "module", name }));
await Promise.all(workers.map(message));
workers.shift().terminate();
await new Promise((resolve) => setTimeout(resolve, 100));
const results = workers.map(message);
for (const worker of workers) worker.postMessage("finish");
console.log(JSON.stringify(await Promise.all(results)));

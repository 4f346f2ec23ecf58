// Adds 1 to a buffer in each frame. After twenty it reports, and then waits to be told to finish.
import { openDevice } from "../../../mod.ts";

const code = Deno.readFileSync(new URL("../../shaders/add.comp.spv", import.meta.url));
let finish = false;
self.onmessage = () => finish = true;

async function drive() {
  await using device = openDevice({ antiLag: true });
  const pipeline = device.createComputePipeline({ code });
  const buffer = device.createBuffer({ size: 256 });
  const options = { buffers: [buffer], pushConstants: Uint32Array.of(1), groups: [1] };
  let frames = 0;
  for await (const frame of device.queue.createPacer({ mode: self.name, maxFps: 200 })) {
    frame.submit((commands) => commands.dispatch(pipeline, options));
    if (++frames === 20) self.postMessage("running");
    if (finish) break;
  }
  return new Uint32Array((await buffer.read()).buffer).every((value) => value === frames);
}

drive().then((correct) => {
  self.postMessage(correct);
  self.close();
});

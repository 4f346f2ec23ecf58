import { assert } from "@std/assert";
import { describe } from "@std/testing/bdd";
import { bindCommand } from "../../ffi/mod.ts";
import { quantile } from "../../simulation/simulator.ts";
import { vulkanTest } from "../support/harness.ts";
import { intercept } from "../support/intercept.ts";
import { layerLog, layerNow } from "../support/layer.ts";
import { stage } from "../support/stage.ts";

const REFRESH = 1000 / 60;
const FRAMES = 40;
/** A busy machine can keep the pacer from learning the refresh, or the queue from filling, for a while. */
const MAX_ROUNDS = 40;

/** Runs frames, and resolves to the median time from input to scan-out and between scan-outs. */
async function measure({ paint, run }) {
  const first = layerLog("vkQueuePresentKHR").length + 1;
  const inputs = [];
  await run(FRAMES, (frame) => frame.visible && [inputs.push(layerNow()), paint(frame)]);
  const shown = layerLog("scanOut").filter(({ ordinal }) => ordinal >= first);
  return {
    latency: quantile(shown.map(({ time, ordinal }) => time - inputs[ordinal - first]), 0.5),
    interval: quantile(shown.slice(1).map(({ time }, index) => time - shown[index].time), 0.5),
  };
}

async function compare(title, scene, modes) {
  const settle = async (mode, done) => {
    scene.pacer.mode = mode;
    for (let round = 1;; round++) {
      const { latency, interval } = await measure(scene);
      if (done(latency) && interval < 1.01 * REFRESH) return latency;
      assert(round < MAX_ROUNDS, `${mode}: ${latency} ms to scan-out, and ${interval} ms between frames`);
    }
  };
  const unpaced = await settle("off", (latency) => latency > 1.75 * REFRESH);
  const figures = [`unpaced ${unpaced.toFixed(1)} ms`];
  for (const mode of modes) {
    const paced = await settle(mode, (latency) => latency < unpaced - 0.95 * REFRESH);
    figures.push(`${mode} ${paced.toFixed(1)} ms`);
  }
  console.log(`Input to scan-out ${title}: ${figures.join(", ")}`);
}

describe("on a 60 Hz FIFO display, pacing shows input a refresh sooner at the same rate", () => {
  const script = { refreshRate: 60, antiLag: true, presentWait: true };

  for (const presentWait of [true, false]) {
    const title = `${presentWait ? "with" : "without"} present-wait`;
    vulkanTest(title, { ...script, presentWait }, ({ open }) => compare(title, stage(open), ["software", "driver"]));
  }

  const title = "when the driver blocks in the present";
  vulkanTest(title, script, async ({ open }) => {
    let presents = 0n;
    using _ = intercept({
      vkQueuePresentKHR(present, ...args) {
        const result = present(...args);
        if (++presents > 2n) waitForPresent(scene.device.handle, scene.swapchain.handle, presents - 2n, 10n ** 9n);
        return result;
      },
    });
    const scene = stage(open);
    const signature = { parameters: ["pointer", "u64", "u64", "u64"], result: "i32" };
    const waitForPresent = bindCommand(scene.device, "vkWaitForPresentKHR", signature);
    await compare(title, scene, ["software"]);
  });
});

import { assertEquals } from "@std/assert";
import { desktopTestsIn, openLoop } from "./desktop.ts";

const test = desktopTestsIn(import.meta);

test("Weston", {}, "each pacer of a swapchain counts missed refreshes before it has learnt the rate", async () => {
  using stack = new DisposableStack();
  const { device, swapchain, draw } = openLoop(stack);
  for (const turn of [1, 2, 3]) {
    using pacer = device.queue.createPacer({ swapchain });
    const shown = () => pacer.frames().filter(({ displayed }) => displayed !== undefined);
    for await (const frame of pacer) {
      draw(frame);
      if (shown().length > 3 || frame.index > 600) break;
    }
    assertEquals([turn, typeof shown().at(-1)?.missedRefreshes], [turn, "number"]);
  }
});

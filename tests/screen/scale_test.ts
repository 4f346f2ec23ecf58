import { assertEquals } from "@std/assert";
import { succeed } from "../support/command.ts";
import { desktopTestsIn, openLoop } from "./desktop.ts";

const test = desktopTestsIn(import.meta);

test("Weston", { scale: 2 }, "a window of odd size survives being scaled", async () => {
  using stack = new DisposableStack();
  const window = { width: 201, height: 151 };
  const first = openLoop(stack, { window });
  const second = openLoop(stack, { window, device: first.device });
  // Each window's poll takes the other's events too, after that has been given its image.
  for (let scaled = 0; scaled < 10; scaled += first.swapchain.width + second.swapchain.width === 804) {
    using one = await first.pacer.begin();
    using two = await second.pacer.begin();
    [first.draw(one), second.draw(two)];
  }
  await first.drawUntil(() => first.pacer.frames().some(({ index, displayed }) => index > 20 && displayed));
  assertEquals([first.swapchain.width, first.swapchain.height, first.win.poll().closed], [402, 302, false]);
});

test("sway", {}, "a window keeps its size on the desktop through whole and fractional scales", async () => {
  using stack = new DisposableStack();
  const { swapchain, drawUntil } = openLoop(stack, { window: { width: 201, height: 151 } });
  await drawUntil(({ index }) => index > 5);
  for (const scale of [2, 1.5, 3, 1]) {
    await succeed(["swaymsg", `output * scale ${scale}; move position 0 0`]);
    let scaled = 0;
    await drawUntil(({ visible }) => (scaled += visible && Math.abs(swapchain.width - 201 * scale) <= 1) > 5);
    const [, width, height] = (await succeed(["swaymsg", "-t", "get_tree"])).match(
      /"window_rect": {[^}]*"width": ([1-9]\d*),\s*"height": (\d+)/,
    );
    assertEquals([width, height], ["201", "151"]);
  }
});

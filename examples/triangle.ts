// A triangle that follows the mouse. M switches the pacing mode, C the frame cap, and Escape closes the window.
// Run: deno run --allow-ffi --allow-read=examples examples/triangle.ts
import { openDevice, type PacerMode } from "@vkpace/vulkan";
import { openWindow } from "@vkpace/vulkan/glfw";

const shader = (name: string) => Deno.readFile(new URL(`shaders/${name}.spv`, import.meta.url));
const after = <T>(current: T, options: T[]): T => options[(options.indexOf(current) + 1) % options.length];

using win = openWindow({ title: "Triangle" });
await using device = openDevice({ surface: win.surface, priority: "high", antiLag: true });
const swapchain = device.createSwapchain();

const pipeline = device.createGraphicsPipeline({
  vertex: await shader("triangle.vert"),
  fragment: await shader("triangle.frag"),
  target: swapchain,
  vertexBuffers: [{ attributes: [{ location: 0, format: "float32x2" }, { location: 1, format: "float32x3" }] }],
});
// Each corner: x and y in pixels from the mouse, then red, green and blue.
const corners = [[0, -160, 1, 0, 0], [-140, 80, 0, 1, 0], [140, 80, 0, 0, 1]];
const vertices = device.createBuffer({ data: new Float32Array(corners.flat()) });

const modes: PacerMode[] = device.antiLag ? ["driver", "software", "off"] : ["software", "off"];
const pacer = device.queue.createPacer({ swapchain, history: 60 });
let nextTitle = 0;

for await (const frame of pacer) {
  const { closed, pressed, mouseX, mouseY } = win.poll();
  if (closed || pressed.has("Escape")) break;
  if (pressed.has("KeyM")) pacer.mode = after(pacer.backend, modes);
  if (pressed.has("KeyC")) pacer.maxFps = after(pacer.maxFps, [0, 30, 60, 144]);

  const pushConstants = Float32Array.of(mouseX, mouseY, swapchain.width, swapchain.height);
  frame.submit((commands) => {
    commands.render(swapchain, (pass) => pass.draw(pipeline, { count: 3, vertexBuffers: [vertices], pushConstants }), {
      clear: [0.01, 0.01, 0.02, 1],
    });
  });

  if (performance.now() > nextTitle) {
    nextTitle = performance.now() + 250;
    const { fps, latency, displayLatency } = pacer.stats();
    const delay = `${(displayLatency ?? latency).p50.toFixed(1)} ms ${displayLatency ? "to the screen" : "to draw"}`;
    win.title = `Triangle | ${fps.toFixed(0)} fps | ${delay} | [M]ode ${pacer.backend} | [C]ap ${
      pacer.maxFps || "none"
    }`;
  }
}

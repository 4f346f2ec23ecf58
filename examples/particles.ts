// Compute feeding drawing: particles swarm around the mouse. Turn the load up with the arrow keys until the GPU is the
// limit, then switch pacing with M and watch the latency in the title, and how far the swarm trails the pointer.
// Run: deno run --allow-ffi --allow-read=examples examples/particles.ts
import { openDevice } from "@vkpace/vulkan";
import { openWindow } from "@vkpace/vulkan/glfw";

const shader = (name: string) => Deno.readFile(new URL(`shaders/${name}.spv`, import.meta.url));

using win = openWindow({ title: "Particles" });
await using device = openDevice({ surface: win.surface, antiLag: true });
const swapchain = device.createSwapchain();

const count = device.physicalDevice.type === "cpu" ? 1 << 14 : 1 << 18;
const glow = (1 << 14) / count; // Light adds up, so more particles must each be fainter.
const ring = Array.from({ length: count }, () => {
  const [angle, radius] = [Math.random() * 2 * Math.PI, 0.2 + Math.random() * 0.6];
  const [x, y] = [Math.cos(angle), Math.sin(angle)];
  return [x * radius, y * radius, -y * 0.6, x * 0.6];
});
const particles = device.createBuffer({ data: new Float32Array(ring.flat()) });

const move = device.createComputePipeline({ code: await shader("particles.comp") });
const paint = device.createGraphicsPipeline({
  vertex: await shader("particles.vert"),
  fragment: await shader("particles.frag"),
  target: swapchain,
  vertexBuffers: [{ step: "instance", attributes: [{ location: 0, format: "float32x4" }] }],
  topology: "triangle-strip",
  blend: "add",
});

const pacer = device.queue.createPacer({ swapchain, history: 30 });
let steps = 1;
let nextTitle = 0;

for await (const frame of pacer) {
  const { closed, pressed, mouseX, mouseY } = win.poll();
  if (closed || pressed.has("Escape")) break;
  if (pressed.has("KeyM")) pacer.mode = pacer.mode === "off" ? "auto" : "off";
  if (pressed.has("ArrowUp")) steps = Math.min(steps * 2, 1 << 15);
  if (pressed.has("ArrowDown")) steps = Math.max(steps / 2, 1);

  if (!frame.visible) continue;

  const seconds = Math.min(frame.deltaTime / 1000, 0.05);
  const { width, height } = swapchain;
  frame.submit((commands) => {
    const pushConstants = Float32Array.of(mouseX / width * 2 - 1, mouseY / height * 2 - 1, seconds, steps);
    commands.dispatch(move, { buffers: [particles], pushConstants, groups: [count / move.workgroupSize[0]] });
    commands.render(swapchain, (pass) => {
      const pushConstants = Float32Array.of(width, height, glow);
      pass.draw(paint, { count: 4, instances: count, vertexBuffers: [particles], pushConstants });
    });
  });

  if (performance.now() > nextTitle) {
    nextTitle = performance.now() + 250;
    const { fps, latency, displayLatency, gpuTime } = pacer.stats();
    const delay = `${(displayLatency ?? latency).p50.toFixed(1)} ms ${displayLatency ? "to the screen" : "to draw"}`;
    win.title = `Particles | ${fps.toFixed(0)} fps | ${delay} | ` +
      `GPU ${gpuTime.p50.toFixed(1)} ms | [M]ode ${pacer.backend} | [Up/Down] load ${steps}`;
  }
}

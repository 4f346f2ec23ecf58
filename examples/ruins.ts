// A walk through ruins at sunset. Click to look around with the mouse, and walk with W, A, S and D. M switches pacing
// off and on, which the latency in the title and your hand will both notice. F is fullscreen, and Escape leaves.
// Run: deno run --allow-ffi --allow-read examples/ruins.ts
import { type Commands, openDevice } from "@vkpace/vulkan";
import { type Input, openWindow } from "@vkpace/vulkan/glfw";
// deno-lint-ignore no-import-prefix
import { translate } from "npm:naga-wasm@30.1.0";

const source = await Deno.readTextFile(new URL("shaders/ruins.wgsl", import.meta.url));
const code = translate({ from: "wgsl", to: "spirv", source });

using win = openWindow({ title: "Ruins", width: 960, height: 540 });
await using device = openDevice({ surface: win.surface, antiLag: true });
// A software driver would crawl with multisampling and anisotropic filtering.
const [samples, anisotropy] = device.physicalDevice.type === "cpu" ? [1, 1] : [4, 8];
const swapchain = device.createSwapchain({ depth: true, samples });

// Everything is a block: its centre, its size, and how fast it spins.
const blocks = [[0, -1, 0, 4000, 2, 4000, 0], [0, 6.2, 14, 2.2, 2.2, 2.2, 0.3]];
for (let step = 0; step < 5; step++) blocks.push([0, 0.25 + step / 2, 14, 9 - step * 1.5, 0.5, 9 - step * 1.5, 0]);
for (const [x, heights] of [[-7, [7, 7, 7, 2.5, 7, 7, 4]], [7, [3, 7, 7, 7, 7, 1.5, 7]]] as const) {
  for (const [index, height] of heights.entries()) {
    const z = index * 5 - 10;
    blocks.push([x, 0.3, z, 1.9, 0.6, 1.9, 0], [x, height / 2, z, 1.2, height, 1.2, 0]);
    if (height < 7) blocks.push([x * 0.7, 0.3, z + 1, 1.2, 0.6, 2, 0]);
    else blocks.push([x, 7.2, z, 1.8, 0.4, 1.8, 0]);
    if (height === 7 && heights[index + 1] === 7) blocks.push([x, 7.9, z + 2.5, 1.4, 1, 5, 0]);
  }
}

// A compute shader draws the texture once, and the library makes its mip levels.
const stone = device.createImage({ width: 1024, height: 1024, storage: true, mipmaps: true });
const carve = device.createComputePipeline({ code });
device.queue.submit((commands) => commands.dispatch(carve, { images: { 4: stone }, groups: [1024 / 8, 1024 / 8] }));

const shadows = device.createImage({ width: 2048, height: 2048, format: "depth16unorm" });
const samplers = {
  2: device.createSampler({ wrap: "repeat", anisotropy }),
  3: device.createSampler({ compare: "less" }),
};
const instances = device.createBuffer({ data: new Float32Array(blocks.flat()) });
const allBlocks = { count: 36, instances: blocks.length, vertexBuffers: [instances] };

const attributes = (["float32x3", "float32x3", "float32"] as const).map((format, location) => ({ format, location }));
const ofBlocks = { vertex: code, vertexBuffers: [{ step: "instance", attributes }], cull: "back" } as const;
const shadowPipeline = device.createGraphicsPipeline({
  ...ofBlocks,
  vertexEntryPoint: "castShadow",
  target: shadows,
  depthBiasSlopeScale: 2,
});
const blockPipeline = device.createGraphicsPipeline({
  ...ofBlocks,
  vertexEntryPoint: "placeBlock",
  fragment: code,
  fragmentEntryPoint: "paintBlock",
  target: swapchain,
});
const skyPipeline = device.createGraphicsPipeline({
  vertex: code,
  vertexEntryPoint: "placeSky",
  fragment: code,
  fragmentEntryPoint: "paintSky",
  target: swapchain,
  depth: "test",
});

const EYE_HEIGHT = 1.7;
const WALKING_SPEED = 5;
const RADIANS_PER_COUNT = 0.002;
const player = { x: 3.2, z: -8, yaw: -0.3, pitch: 0.14 };
let seconds = 0;

const isFree = (atX: number, atZ: number) =>
  !blocks.some(([x, y, z, width, , depth]) =>
    y > 0 && y < EYE_HEIGHT && Math.abs(atX - x) < width / 2 + 0.3 && Math.abs(atZ - z) < depth / 2 + 0.3
  );

function move({ down, movementX, movementY }: Input, elapsed: number): void {
  if (win.cursorCaptured) {
    player.yaw += movementX * RADIANS_PER_COUNT;
    player.pitch = Math.max(-1.5, Math.min(1.5, player.pitch - movementY * RADIANS_PER_COUNT));
  }
  const [right, ahead] = [+down.has("KeyD") - +down.has("KeyA"), +down.has("KeyW") - +down.has("KeyS")];
  const heading = player.yaw + Math.atan2(right, ahead);
  const stride = right || ahead ? WALKING_SPEED * elapsed : 0;
  // Each axis is tried alone, so that the player slides along a wall.
  const [x, z] = [player.x + Math.sin(heading) * stride, player.z + Math.cos(heading) * stride];
  if (isFree(x, player.z)) player.x = x;
  if (isFree(player.x, z)) player.z = z;
  seconds += elapsed;
}

function draw(commands: Commands): void {
  const { x, z, yaw, pitch } = player;
  const pushConstants = Float32Array.of(x, EYE_HEIGHT, z, seconds, yaw, pitch, swapchain.width / swapchain.height);
  commands.render(shadows, (pass) => pass.draw(shadowPipeline, { ...allBlocks, pushConstants }));
  commands.render(swapchain, (pass) => {
    pass.draw(blockPipeline, { ...allBlocks, images: [stone, shadows], samplers, pushConstants });
    pass.draw(skyPipeline, { count: 3, pushConstants });
  }, { storeOp: samples > 1 ? "discard" : "store" });
}

const pacer = device.queue.createPacer({ swapchain, history: 60 });
let nextTitle = 0;

for await (const frame of pacer) {
  const input = win.poll();
  const { closed, pressed } = input;
  if (closed || pressed.has("Escape")) break;
  // A long pause must not carry the player through a wall.
  move(input, Math.min(frame.deltaTime / 1000, 0.1));
  if (pressed.has("MouseLeft")) win.cursorCaptured = true;
  if (pressed.has("KeyF")) win.fullscreen = !win.fullscreen;
  if (pressed.has("KeyM")) pacer.mode = pacer.mode === "off" ? "auto" : "off";

  if (frame.visible) frame.submit(draw);

  if (performance.now() > nextTitle) {
    nextTitle = performance.now() + 250;
    const { fps, latency, displayLatency } = pacer.stats();
    const delay = `${(displayLatency ?? latency).p50.toFixed(1)} ms ${displayLatency ? "to the screen" : "to draw"}`;
    win.title = `Ruins | ${fps.toFixed(0)} fps | ${delay} | [M]ode ${pacer.backend} | Click to look, WASD to walk`;
  }
}

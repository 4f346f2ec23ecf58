import { type Computing, type Drawing, OBJECTS, type Recorder, TARGET_SIDE } from "./peer.ts";

const COMPUTE = `
  @group(0) @binding(0) var<storage, read_write> count: u32;
  @compute @workgroup_size(1) fn main() { count += 1; }`;

const DRAW = `
  @group(0) @binding(0) var<uniform> camera: vec4f;
  @group(0) @binding(1) var<uniform> place: mat4x4f;
  @vertex fn vertex(@location(0) position: vec2f) -> @builtin(position) vec4f {
    return place * vec4f(position, 0, 1) + camera;
  }
  @fragment fn fragment() -> @location(0) vec4f { return vec4f(1); }`;

const UNIFORM_ALIGNMENT = 256;

export async function openWebGpu(): Promise<GPUDevice> {
  const adapter = await navigator.gpu.requestAdapter({ powerPreference: "high-performance" });
  if (!adapter) throw new Error("WebGPU found no adapter");
  return await adapter.requestDevice();
}

function recorder(device: GPUDevice, encode: (encoder: GPUCommandEncoder, count: number) => void): Recorder {
  return (count, timer) => {
    const encoder = device.createCommandEncoder();
    // The Vulkan commands are made only by `finish`, so that is part of recording.
    timer.start();
    encode(encoder, count);
    const commands = encoder.finish();
    timer.end();
    device.queue.submit([commands]);
    return device.queue.onSubmittedWorkDone();
  };
}

export function computeWithWebGpu(device: GPUDevice): Computing {
  const pipeline = device.createComputePipeline({
    layout: "auto",
    compute: { module: device.createShaderModule({ code: COMPUTE }) },
  });
  const buffer = device.createBuffer({ size: 4, usage: GPUBufferUsage.STORAGE });
  const entries = [{ binding: 0, resource: { buffer } }];
  const bindGroup = device.createBindGroup({ layout: pipeline.getBindGroupLayout(0), entries });
  const dispatches = recorder(device, (encoder, count) => {
    const pass = encoder.beginComputePass();
    pass.setPipeline(pipeline);
    pass.setBindGroup(0, bindGroup);
    for (let index = 0; index < count; index++) pass.dispatchWorkgroups(1);
    pass.end();
  });
  return { dispatches, roundTrip: () => dispatches(1, { start() {}, end() {} }) };
}

/** WebGPU's usual way to give each draw a matrix is a dynamic offset into a buffer. Filling that is not timed. */
export function drawWithWebGpu(device: GPUDevice): Drawing {
  const [module, format] = [device.createShaderModule({ code: DRAW }), "rgba8unorm"] as const;
  const layout = device.createBindGroupLayout({
    entries: [0, 1].map((binding) => ({
      binding,
      visibility: GPUShaderStage.VERTEX,
      buffer: { hasDynamicOffset: binding === 1 },
    })),
  });
  const pipeline = device.createRenderPipeline({
    layout: device.createPipelineLayout({ bindGroupLayouts: [layout] }),
    vertex: {
      module,
      buffers: [{ arrayStride: 8, attributes: [{ shaderLocation: 0, offset: 0, format: "float32x2" }] }],
    },
    fragment: { module, targets: [{ format }] },
  });
  const objects = Array.from({ length: OBJECTS }, () => {
    const buffer = device.createBuffer({
      size: 2 * UNIFORM_ALIGNMENT,
      usage: GPUBufferUsage.UNIFORM | GPUBufferUsage.VERTEX,
    });
    const entries = [16, 64].map((size, binding) => ({ binding, resource: { buffer, size } }));
    return { buffer, bindGroup: device.createBindGroup({ layout, entries }) };
  });
  const offsets = Uint32Array.of(0, UNIFORM_ALIGNMENT);
  const usage = GPUTextureUsage.RENDER_ATTACHMENT;
  const view = device.createTexture({ size: [TARGET_SIDE, TARGET_SIDE], format, usage }).createView();

  const draws = (placed: boolean, scene: boolean) =>
    recorder(device, (encoder, count) => {
      const pass = encoder.beginRenderPass({ colorAttachments: [{ view, loadOp: "load", storeOp: "store" }] });
      pass.setPipeline(pipeline);
      pass.setVertexBuffer(0, objects[0].buffer);
      pass.setBindGroup(0, objects[0].bindGroup, offsets, 0, 1);
      for (let index = 0; index < count; index++) {
        const { buffer, bindGroup } = objects[scene ? index % OBJECTS : 0];
        if (scene) pass.setVertexBuffer(0, buffer);
        if (placed) pass.setBindGroup(0, bindGroup, offsets, index % 2, 1);
        pass.draw(3);
      }
      pass.end();
    });
  return { sceneDraws: draws(true, true), placedDraws: draws(true, false), repeatedDraws: draws(false, false) };
}

if (import.meta.main) {
  await computeWithWebGpu(await openWebGpu()).roundTrip();
  console.log("done");
}

import type { Peer } from "./peer.ts";

const CODE = `
  @group(0) @binding(0) var<storage, read_write> count: u32;
  @compute @workgroup_size(1) fn main() { count += 1; }`;

export async function openWebGpu(): Promise<Peer> {
  const adapter = await navigator.gpu.requestAdapter({ powerPreference: "high-performance" });
  if (!adapter) throw new Error("WebGPU found no adapter");
  const device = await adapter.requestDevice();
  const pipeline = device.createComputePipeline({
    layout: "auto",
    compute: { module: device.createShaderModule({ code: CODE }) },
  });
  const buffer = device.createBuffer({ size: 4, usage: GPUBufferUsage.STORAGE });
  const entries = [{ binding: 0, resource: { buffer } }];
  const bindGroup = device.createBindGroup({ layout: pipeline.getBindGroupLayout(0), entries });

  const record: Peer["record"] = (count, timer) => {
    const encoder = device.createCommandEncoder();
    // The Vulkan commands are made only by `finish`, so that is part of recording.
    timer.start();
    const pass = encoder.beginComputePass();
    pass.setPipeline(pipeline);
    pass.setBindGroup(0, bindGroup);
    for (let index = 0; index < count; index++) pass.dispatchWorkgroups(1);
    pass.end();
    const commands = encoder.finish();
    timer.end();
    device.queue.submit([commands]);
    return device.queue.onSubmittedWorkDone();
  };
  return { record, roundTrip: () => record(1, { start() {}, end() {} }) };
}

if (import.meta.main) {
  await (await openWebGpu()).roundTrip();
  console.log("done");
}

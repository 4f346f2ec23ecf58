import { assertEquals, assertStringIncludes, assertThrows } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { assertPicture, bytesOf } from "../drawing/canvas.ts";
import { vulkanTest } from "../support/harness.ts";
import { refuses } from "../support/refusal.ts";
import { wgsl } from "./compile.ts";

const OUT = "@group(0) @binding(0) var<storage, read_write> out: array<f32>;";

/** Runs `main` once, and resolves to the first `count` numbers of `out`. */
async function compute(device, source, count, { buffers = [], entryPoint, ...bindings } = {}) {
  const pipeline = device.createComputePipeline({ code: wgsl(OUT + source), entryPoint });
  const out = device.createBuffer({ size: 4 * count });
  device.queue.submit((commands) =>
    commands.dispatch(pipeline, { ...bindings, buffers: [out, ...buffers], groups: [1] })
  );
  return [...new Float32Array((await out.read()).buffer)];
}

const main = (body) => `@compute @workgroup_size(1) fn main() { ${body} }`;

describe("a WGSL compute shader", () => {
  vulkanTest("reads uniform and storage buffers from several groups, with a gap among them", async ({ open }) => {
    const device = open();
    const floats = (...values) => device.createBuffer({ data: new Float32Array(values) });
    const source = `
      struct Light { color: vec3f, power: f32 }
      @group(0) @binding(1) var<uniform> light: Light;
      @group(1) @binding(0) var<storage> list: array<f32>;
      @group(3) @binding(7) var<uniform> turn: mat2x2f;
      ${main("out[0] = light.power; out[1] = list[arrayLength(&list) - 1]; out[2] = turn[1].x;")}`;
    const sets = { 1: { buffers: [floats(5, 6, 7)] }, 3: { buffers: { 7: floats(8, 9, 10, 11) } } };
    assertEquals(await compute(device, source, 3, { buffers: [floats(1, 2, 3, 4)], sets }), [4, 7, 10]);
  });

  vulkanTest("takes var<immediate> as push constants, in WGSL's layout", async ({ open }) => {
    const device = open();
    const source = `struct Given { scale: f32, offset: vec3f } var<immediate> given: Given;
      ${main("out[0] = given.scale; out[1] = given.offset.z;")}`;
    assertEquals(await compute(device, source, 2, { pushConstants: Float32Array.of(2, 0, 0, 0, 3, 4, 5, 0) }), [2, 5]);
    const lone = `var<immediate> given: f32; ${main("out[0] = given;")}`;
    assertEquals(await compute(device, lone, 1, { pushConstants: Float32Array.of(9) }), [9]);
  });

  vulkanTest("shares zeroed workgroup memory, with atomics and barriers", async ({ open }) => {
    const source = `var<workgroup> sum: atomic<u32>;
      @compute @workgroup_size(4, 2) fn main(@builtin(local_invocation_index) index: u32) {
        atomicAdd(&sum, index);
        workgroupBarrier();
        out[index] = f32(atomicLoad(&sum));
      }`;
    assertEquals(await compute(open(), source, 8), Array(8).fill(28));
  });

  vulkanTest("is one of several in a module, and needs only the bindings that it uses", async ({ open }) => {
    const device = open();
    const source = `@group(0) @binding(1) var<uniform> more: f32;
      @compute @workgroup_size(1) fn plain() { out[0] = 1; }
      @compute @workgroup_size(1) fn needy() { out[0] = more; }`;
    assertEquals(await compute(device, source, 1, { entryPoint: "plain" }), [1]);
    const buffers = [device.createBuffer({ data: Float32Array.of(2) })];
    assertEquals(await compute(device, source, 1, { entryPoint: "needy", buffers }), [2]);
    refuses(() => device.createComputePipeline({ code: wgsl(OUT + source) }), TypeError, '"plain"', '"needy"');
  });

  vulkanTest("samples arrays, cubes, volumes and mip levels, and loads integers", async ({ open }) => {
    const device = open();
    const image = (dimension, texels) =>
      device.createImage({ width: 1, height: 1, dimension, layers: texels.length, data: bytesOf(texels) });
    const images = {
      1: image("2d-array", "RGB"),
      2: image("cube", "RRRGRR"),
      3: image("3d", "RRRB"),
      4: device.createImage({
        width: 2,
        height: 2,
        format: "rgba16float",
        mipmaps: true,
        data: Uint16Array.of(0x4400, ...Array(15).fill(0)),
      }),
      5: device.createImage({ width: 2, height: 1, format: "r32uint", data: Uint32Array.of(0, 70000) }),
    };
    const source = `
      @group(0) @binding(1) var layers: texture_2d_array<f32>;
      @group(0) @binding(2) var cube: texture_cube<f32>;
      @group(0) @binding(3) var volume: texture_3d<f32>;
      @group(0) @binding(4) var levels: texture_2d<f32>;
      @group(0) @binding(5) var integers: texture_2d<u32>;
      @group(0) @binding(6) var nearest: sampler;
      @compute @workgroup_size(1) fn main() {
        out[0] = textureSampleLevel(layers, nearest, vec2(0.5), 1, 0).g;
        out[1] = textureSampleLevel(cube, nearest, vec3(0, -1, 0), 0).g;
        out[2] = textureSampleLevel(volume, nearest, vec3(0.9), 0).b;
        out[3] = textureSampleLevel(levels, nearest, vec2(0.1), 1).r;
        out[4] = f32(textureNumLevels(levels));
        out[5] = f32(textureLoad(integers, vec2(1, 0), 0).r);
      }`;
    const samplers = { 6: device.createSampler({ filter: "nearest" }) };
    // The top level has one texel of 4, which the next averages with three of 0.
    assertEquals(await compute(device, source, 6, { images, samplers }), [1, 1, 1, 1, 2, 70000]);
  });

  vulkanTest("writes a storage texture, and reads and writes another", async ({ open }) => {
    const device = open();
    const code = wgsl(`
      @group(0) @binding(0) var picture: texture_storage_2d<rgba8unorm, write>;
      @group(0) @binding(1) var counts: texture_storage_2d<r32uint, read_write>;
      @compute @workgroup_size(2, 2) fn main(@builtin(global_invocation_id) id: vec3u) {
        textureStore(picture, id.xy, vec4(vec3f(vec3(id.x + id.y) == vec3(0, 1, 2)), 1));
        textureStore(counts, id.xy, textureLoad(counts, id.xy) * 2);
      }`);
    const picture = device.createImage({ width: 2, height: 2, storage: true });
    const counts = device.createImage({
      width: 2,
      height: 2,
      format: "r32uint",
      storage: true,
      data: Uint32Array.of(1, 2, 3, 4),
    });
    const pipeline = device.createComputePipeline({ code });
    device.queue.submit((commands) => commands.dispatch(pipeline, { images: [picture, counts], groups: [1] }));
    await assertPicture(picture, "RG GB");
    assertEquals([...new Uint32Array((await counts.read()).buffer)], [2, 4, 6, 8]);
  });
});

describe("overrides", () => {
  it("are beyond naga-wasm, as the manual says", () => {
    const error = assertThrows(() => wgsl(`override gain = 2.0; ${OUT} ${main("out[0] = gain;")}`));
    assertStringIncludes(error.message, "overrides should not be present");
  });

  vulkanTest("can be constants put before the source, even for a workgroup's size", async ({ open }) => {
    const source = `@compute @workgroup_size(WIDTH) fn main(@builtin(local_invocation_index) index: u32) {
      out[index] = GAIN;
    }`;
    assertEquals(await compute(open(), `const WIDTH = 2; const GAIN = 1.5; ${source}`, 3), [1.5, 1.5, 0]);
  });
});

import { assertEquals } from "@std/assert";
import { describe } from "@std/testing/bdd";
import { bool32, defineStruct } from "../../structs/mod.ts";
import { PhysicalDeviceMaintenance4Features } from "../../structs/vulkan.ts";
import { compile } from "../spirv/compile.ts";
import { shader, vulkanTest } from "../support/harness.ts";
import { intercept } from "../support/intercept.ts";
import { layerCounts } from "../support/layer.ts";
import { refuses } from "../support/refusal.ts";
import { computeTest, containers, readWords } from "./rig.ts";

const { NotSupported } = Deno.errors;
const ADD = shader("add.comp");
const encode = (text) => new TextEncoder().encode(text);
const storing = (value, head = "") =>
  `${head}\nlayout(binding = 0) buffer B { uint x; }; void main() { x = ${value}; }`;
const TARGETS = Object.fromEntries(
  ["1.0", "1.1", "1.2", "1.3"].map((version) => [version, compile(storing(42), { target: `vulkan${version}` })]),
);

/** The word that a shader leaves in a buffer which held 1. */
async function outcome(device, options, pushConstants) {
  const pipeline = device.createComputePipeline(options);
  const buffer = device.createBuffer({ data: Uint32Array.of(1) });
  device.queue.submit((commands) => commands.dispatch(pipeline, { buffers: [buffer], pushConstants, groups: [1] }));
  return (await readWords(buffer))[0];
}

describe("a shader runs", () => {
  computeTest("from any container, and in either byte order", async ({ device }) => {
    const swapped = ADD.map((_, index) => ADD[index ^ 3]);
    for (const code of [...containers(ADD), swapped]) {
      assertEquals(await outcome(device, { code }, Uint32Array.of(2)), 3);
    }
  });

  computeTest("by an entry point whose name is not ASCII", async ({ device }) => {
    // Patched in, as older versions of glslang write such a name wrongly.
    const code = TARGETS["1.1"].slice();
    code.set(encode("x图"), String.fromCharCode(...code).indexOf("main"));
    for (const entryPoint of [undefined, "x图"]) assertEquals(await outcome(device, { code, entryPoint }), 42);
  });

  vulkanTest("with no bindings at all", ({ open }) => {
    const device = open();
    const pipeline = device.createComputePipeline({ code: compile("void main() {}") });
    device.queue.submit((commands) => commands.dispatch(pipeline, { groups: [1] })).waitSync();
    assertEquals([layerCounts().vkQueueSubmit, layerCounts().vkCreateDescriptorPool ?? 0], [1, 0]);
  });

  for (const apiVersion of ["1.1", "1.2", "1.3"]) {
    computeTest(
      `if it was compiled for no more than the device's Vulkan ${apiVersion}`,
      { apiVersion },
      async (rig) => {
        for (const [target, code] of Object.entries(TARGETS)) {
          if (target <= apiVersion) assertEquals(await outcome(rig.device, { code }), 42);
          else {refuses(
              () => rig.device.createComputePipeline({ code }),
              NotSupported,
              `--target-env vulkan${apiVersion}`,
            );}
        }
      },
    );
  }

  vulkanTest("for Vulkan 1.3 beside a user's struct that could have turned its feature off", async ({ open }) => {
    const Vulkan13 = defineStruct("VkPhysicalDeviceVulkan13Features", { sType: 53, size: 80, fields: {} });
    for (const type of [Vulkan13, PhysicalDeviceMaintenance4Features]) {
      assertEquals(await outcome(open({ next: [type.create()] }), { code: TARGETS["1.3"] }), 42);
    }
  });

  const Int8 = defineStruct("VkPhysicalDeviceShaderFloat16Int8Features", {
    sType: 1000082000,
    size: 24,
    fields: { shaderInt8: bool32(20) },
  });
  const capabilities = [
    ["Float64", "double", { features: { shaderFloat64: true } }, "features: { shaderFloat64: true }"],
    ["Int8", "int8_t", { next: [Int8.create({ shaderInt8: true })] }, "features: { shaderInt8: true }"],
    ["Float16", "float16_t", { features: { shaderFloat16: true } }, "features: { shaderFloat16: true }"],
  ];
  for (const [capability, type, options, wayOut] of capabilities) {
    vulkanTest(`with ${capability} only once that is enabled`, async ({ open }) => {
      const head = "#extension GL_EXT_shader_explicit_arithmetic_types : require";
      const code = compile(storing(`uint(${type}(x) * ${type}(3))`, head));
      refuses(() => open().createComputePipeline({ code }), NotSupported, `capability ${capability}`, wayOut);
      assertEquals(await outcome(open(options), { code }), 3);
    });
  }
});

describe("a shader is refused", () => {
  computeTest("before the driver sees it, with the cause", { limits: { maxPushConstantsSize: 128 } }, ({ device }) => {
    const declaring = (declaration, value) => compile(storing(value, declaration));
    const cases = [
      ["#version 450\nvoid main() {}", TypeError, "a string, not binary SPIR-V", "glslangValidator"],
      [encode("@compute @workgroup_size(1) fn main() {}"), TypeError, "source text", "naga"],
      [Promise.resolve(ADD), TypeError, "Await it"],
      [null, TypeError, "got null"],
      [new Uint8Array(), TypeError, "empty"],
      [ADD.subarray(0, -4), TypeError, "truncated"],
      [new Uint8Array(2 ** 26 + 4), RangeError, "at most 64 MiB"],
      [compile("void main() {}", { stage: "fragment" }), TypeError, 'no compute entry point, only "main" (fragment)'],
      [declaring("layout(binding = 1000) uniform U { uint u; };", "u"), RangeError, "binding numbers", "got 1000"],
      [declaring("layout(push_constant) uniform P { uint p[33]; };", "p[32]"), RangeError, "at most 128", "got 132"],
      [declaring("layout(local_size_x = 1024, local_size_y = 2) in;", 1), RangeError, "invocations may", "got 2048"],
      [declaring("shared uint s[1 << 20];", "s[x]"), RangeError, "shared memory", "got 4194304"],
    ];
    for (const [code, ...error] of cases) {
      refuses(() => device.createComputePipeline({ code }), ...error, "Cannot create compute pipeline: ");
    }
    refuses(
      () => device.createComputePipeline({ code: ADD, entryPoint: "step" }),
      TypeError,
      'named "step". It has "main"',
    );
    assertEquals(layerCounts().vkCreateShaderModule, 1);
  });

  vulkanTest("if it has more buffers than the device allows", ({ open }) => {
    using _ = intercept({
      vkGetPhysicalDeviceProperties(real, gpu, properties) {
        real(gpu, properties);
        properties.write("limits", { maxPerStageDescriptorStorageBuffers: 0 });
      },
    });
    refuses(() => open().createComputePipeline({ code: ADD }), RangeError, "storage buffers may come to at most 0");
  });

  computeTest("a binding that is missing or of the wrong kind", ({ device, run }) => {
    const role = /the shader's storage buffer.* at binding 0/;
    refuses(() => run(undefined), TypeError, "buffers[0] is missing", role);
    for (const entry of [device.createImage({ width: 1, height: 1 }), new Uint32Array(1), null, 0, {}]) {
      refuses(() => run(entry), TypeError, "buffers[0] must be a buffer or a range of one", role);
    }
  });
});

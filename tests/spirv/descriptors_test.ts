import { assertEquals, assertObjectMatch } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { mergeDescriptors } from "../../spirv/reflect.ts";
import { assemble, assertRefuses, compile, optimize, read } from "./compile.ts";

const HEAD = "#extension GL_EXT_samplerless_texture_functions : require\n";
const slot = (binding, set = 0) => ({ set, binding });

/** Checks the descriptors of a compute shader, with its calls as written and inlined. */
function assertDescriptors(declarations, value, expected) {
  const sink = "layout(set = 7, binding = 0) buffer Sink { vec4 sink; };";
  const code = compile(`${HEAD}${sink}\n${declarations}\nvoid main() { sink = vec4(${value}); }`);
  for (const form of [code, optimize(code)]) {
    const descriptors = read(form).descriptors.slice(0, -1);
    assertEquals(descriptors.length, expected.length);
    for (const [index, { samplers, ...rest }] of expected.entries()) {
      assertObjectMatch(descriptors[index], rest);
      if (samplers) assertEquals(descriptors[index].samplers, samplers);
    }
  }
}

describe("descriptors", () => {
  it("are sorted by set and binding, with the length of each array", () => {
    assertDescriptors(
      `layout(set = 2, binding = 0) uniform U { vec4 v; } uniforms[3];
       layout(set = 0, binding = 5) uniform sampler2D pictures[2][4];
       layout(set = 1, binding = 5) readonly buffer B { vec4 v[2]; } one;`,
      "uniforms[2].v + one.v[1] + textureLod(pictures[1][3], vec2(0), 0)",
      [
        { ...slot(5), kind: "combined-image", count: 8, samplers: [slot(5)] },
        { ...slot(5, 1), kind: "storage-buffer", count: 1, minSize: 32 },
        { ...slot(0, 2), kind: "uniform-buffer", count: 3, minSize: 16 },
      ],
    );
  });

  it("have the shape and the texel type of each image", () => {
    const images = {
      texture2D: ["2d", "float", false],
      itexture2DArray: ["2d-array", "int", false],
      utexture3D: ["3d", "uint", false],
      textureCube: ["cube", "float", false],
      textureCubeArray: ["cube-array", "float", false],
      texture2DMS: ["2d", "float", true],
    };
    const types = Object.keys(images);
    assertDescriptors(
      types.map((type, index) => `layout(binding = ${index}) uniform ${type} t${index};`).join("\n"),
      types.map((type, index) => `textureSize(t${index}${type.endsWith("MS") ? "" : ", 0"}).x`).join(" + "),
      Object.values(images).map(([dimension, type, multisampled]) => (
        { kind: "sampled-image", dimension, type, multisampled, samplers: [] }
      )),
    );
  });

  it("tell how each storage image is used", () => {
    assertDescriptors(
      `layout(binding = 0, rgba8) uniform image2D a;
       layout(binding = 1) writeonly uniform image3D b;
       layout(binding = 2, r32ui) uniform uimage2D c[2];
       float store() { imageStore(b, ivec3(0), vec4(1)); return 0; }`,
      "imageLoad(a, ivec2(0)) + store() + imageAtomicAdd(c[1], ivec2(0), 1u)",
      [
        { kind: "storage-image", format: "rgba8unorm", reads: true, writes: false, atomics: false },
        { kind: "storage-image", format: undefined, reads: false, writes: true, atomics: false },
        { kind: "storage-image", format: "r32uint", reads: false, writes: false, atomics: true },
      ],
    );
  });

  it("name each storage format as WebGPU does", () => {
    const formats = ["r", "rg", "rgba"].flatMap((channels) =>
      [
        ...["8", "16"].flatMap((bits) => [[bits, `${bits}unorm`], [`${bits}_snorm`, `${bits}snorm`]]),
        ...["16", "32"].map((bits) => [`${bits}f`, `${bits}float`]),
        ...["8", "16", "32"].flatMap((bits) => [[`${bits}i`, `${bits}sint`], [`${bits}ui`, `${bits}uint`]]),
      ].map(([glsl, name]) => [channels + glsl, channels + name])
    );
    formats.push(["r11f_g11f_b10f", "rg11b10ufloat"], ["rgb10_a2", "rgb10a2unorm"], ["rgb10_a2ui", "rgb10a2uint"]);
    const prefix = (glsl) => glsl.match(/u?i$/)?.[0][0] ?? "";
    assertDescriptors(
      formats.map(([glsl], i) => `layout(binding = ${i}, ${glsl}) uniform ${prefix(glsl)}image2D t${i};`).join("\n"),
      formats.map((_, index) => `imageSize(t${index}).x`).join(" + "),
      formats.map(([, format]) => ({ format })),
    );
  });

  it("count a storage image as written unless it is declared read-only", () => {
    for (const [qualifier, expected] of [["readonly", false], ["", true]]) {
      const source = `layout(binding = 0, r32f) ${qualifier} uniform image2D i[2];
        void main() { gl_Position = imageLoad(i[1], ivec2(0)); }`;
      assertEquals(read(compile(source, { stage: "vertex" }), "vertex").writesStorage, expected);
    }
  });
});

describe("an image and its sampler", () => {
  it("are paired call by call, through any depth of functions", () => {
    assertDescriptors(
      `layout(binding = 0) uniform texture2D a;
       layout(binding = 1) uniform texture2D b;
       layout(binding = 2) uniform texture2D fetched;
       layout(set = 1, binding = 0) uniform sampler first;
       layout(set = 1, binding = 1) uniform sampler second;
       vec4 inner(sampler s, texture2D t) { return textureLod(sampler2D(t, s), vec2(0), 0); }
       vec4 outer(texture2D t) { return inner(second, t); }`,
      "inner(first, a) + outer(a) + outer(b) + texelFetch(sampler2D(fetched, first), ivec2(0), 0)",
      [
        { samplers: [slot(0, 1), slot(1, 1)] },
        { samplers: [slot(1, 1)] },
        { samplers: [] },
        { kind: "sampler", compare: false },
        { kind: "sampler", compare: false },
      ],
    );
  });

  it("compare depths if they are used so, however they are declared", () => {
    assertDescriptors(
      `layout(binding = 0) uniform texture2D map;
       layout(binding = 1) uniform sampler comparing;
       layout(binding = 2) uniform sampler2DShadow combined;
       layout(binding = 3) uniform sampler2DShadow measured;
       float shade(sampler2DShadow s) { return textureGather(s, vec2(0), 0.5).x; }`,
      "textureLod(sampler2DShadow(map, comparing), vec3(0), 0) + shade(combined) + textureSize(measured, 0).x",
      [
        { kind: "sampled-image", compare: true, samplers: [slot(1)] },
        { kind: "sampler", compare: true },
        { kind: "combined-image", compare: true, samplerCompare: true },
        { kind: "combined-image", compare: false, samplerCompare: false },
      ],
    );
  });

  it("are one descriptor if they share a number, as in HLSL, even if the sampler serves another image", () => {
    assertDescriptors(
      `layout(binding = 1) uniform sampler s;
       layout(binding = 1) uniform texture2D own;
       layout(binding = 2) uniform texture2D other;`,
      "texelFetch(own, ivec2(0), 0) + textureLod(sampler2DShadow(other, s), vec3(0), 0)",
      [
        { kind: "combined-image", name: "own", compare: false, samplerCompare: true, samplers: [] },
        { kind: "sampled-image", compare: true, samplers: [slot(1)] },
      ],
    );
  });

  it("are not followed for ever through a function that calls itself", () => {
    const code = assemble(`
      OpCapability Shader
      OpMemoryModel Logical GLSL450
      OpEntryPoint GLCompute %main "main"
      OpExecutionMode %main LocalSize 1 1 1
      OpDecorate %picture Binding 0
      %void = OpTypeVoid
      %float = OpTypeFloat 32
      %image = OpTypeImage %float 2D 0 0 0 2 R32f
      %pointer = OpTypePointer UniformConstant %image
      %picture = OpVariable %pointer UniformConstant
      %plain = OpTypeFunction %void
      %taking = OpTypeFunction %void %pointer
      %main = OpFunction %void None %plain
      %1 = OpLabel
      %2 = OpFunctionCall %void %again %picture
      OpFunctionEnd
      %again = OpFunction %void None %taking
      %parameter = OpFunctionParameter %pointer
      %3 = OpLabel
      %4 = OpLoad %image %parameter
      OpImageWrite %4 %4 %4
      %5 = OpFunctionCall %void %again %parameter
      OpFunctionEnd`);
    assertEquals(read(code).descriptors[0].writes, true);
  });
});

describe("the descriptors of two stages", () => {
  const stages = (...sources) =>
    ["vertex", "fragment"].map((stage, index) => read(compile(HEAD + sources[index], { stage }), stage));
  const FETCH = "layout(set = 1, binding = 2) uniform texture2D t; void main() { texelFetch(t, ivec2(0), 0); }";

  it("are joined, an image in one with its sampler in the other", () => {
    const fragment = `layout(set = 1, binding = 2) uniform sampler2D t[2]; layout(binding = 9) uniform U { vec2 u; };
      void main() { texture(t[1], u); }`;
    const [buffer, image] = mergeDescriptors(stages(FETCH, fragment), "test");
    assertObjectMatch(buffer, { ...slot(9), stages: ["fragment"] });
    assertObjectMatch(image, { kind: "combined-image", count: 2, stages: ["vertex", "fragment"] });
    assertEquals(image.samplers, [slot(2, 1)]);
  });

  it("are refused if they clash", () => {
    const fragment = "layout(set = 1, binding = 2) uniform itexture2D i; void main() { texelFetch(i, ivec2(0), 0); }";
    assertRefuses(
      () => mergeDescriptors(stages(FETCH, fragment), "test"),
      /set 1, binding 2 is both a 2d image of float \("t"\) in the vertex shader and a 2d image of int .* fragment/,
    );
  });
});

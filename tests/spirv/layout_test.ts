import { assert, assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { assemble, compile, optimize, read, variants } from "./compile.ts";
import { COMPUTE, VERTEX } from "./shaders.ts";

const sizes = (shader) => shader.descriptors.map(({ minSize }) => minSize);
const slots = (variables) => variables.map(({ location, type, components }) => `${location}: ${type}${components}`);

describe("the layout of a compute shader", () => {
  it("is the same for every target version, plain and optimised", () => {
    for (const code of variants(COMPUTE)) {
      const shader = read(code);
      assertEquals(shader.descriptors[2].name, "picture");
      assertEquals(shader.descriptors.toSpliced(2, 1), [
        { set: 0, binding: 0, name: "Params", count: 1, kind: "uniform-buffer", minSize: 16 + 4 * 16 },
        { set: 0, binding: 1, name: "nested", count: 1, kind: "storage-buffer", minSize: 16 + 8 * 32 },
        { set: 0, binding: 4, name: "particles", count: 1, kind: "storage-buffer", minSize: 16 },
      ]);
      assertEquals(shader.pushConstantSize, 68);
      assertEquals(shader.workgroupSize, [16, 2, 1]);
      assertEquals(shader.sharedMemorySize, 16 * 3 * 12);
      assertEquals([shader.inputs, shader.outputs, shader.writesStorage], [[], [], true]);
    }
  });

  it("does not depend on debug information", () => {
    const expected = sizes(read(compile(COMPUTE)));
    assertEquals(sizes(read(compile(COMPUTE, { flags: ["-g"] }))), expected);
    assertEquals(sizes(read(compile(COMPUTE, { flags: ["-gVS"] }))), expected);
    const stripped = read(optimize(compile(COMPUTE), ["--strip-debug", "--compact-ids"]));
    assertEquals([sizes(stripped), stripped.descriptors[0].name], [expected, ""]);
  });

  it("reports the version, capabilities and extensions, and rounds push constants up", () => {
    const shader = read(compile(`
      #extension GL_EXT_shader_16bit_storage : require
      layout(push_constant) uniform Push { float a; float16_t b; };
      shared double d;
      void main() { d = float(b); }`));
    assertEquals([shader.version, shader.entryPoint, shader.pushConstantSize], [0x10000, "main", 8]);
    assertEquals(shader.capabilities, [1, 10, 4435]);
    assertEquals(shader.extensions, ["SPV_KHR_16bit_storage"]);
  });

  it("merges the aliases of a binding", () => {
    const shader = read(compile(`
      layout(binding = 0) buffer A { float a; };
      layout(binding = 0) buffer B { vec4 b[2]; };
      void main() { a = b[1].x; }`));
    assertEquals(sizes(shader), [32]);
  });

  it("works out lengths from expressions of specialization constants", () => {
    const lengths = {
      "N / -2 + 10": 7,
      "-N % 4": 1,
      "(N << 2) ^ 1": 29,
      "~N >> 1 & 15": 12,
      "N > 3 != !(N == 7) ? 5 : 6": 5,
      "uint(-N) / 0x40000000u": 3,
      "ivec3(N, 2, 9).zx.x": 9,
      "(ivec2(N, 2) * 3).y": 6,
    };
    const blocks = Object.keys(lengths).map((length, i) =>
      `layout(binding = ${i}) buffer B${i} { int a${i}[${length}]; };`
    );
    const stores = blocks.map((_, i) => `a${i}[0] = 0;`);
    const code = compile(
      `layout(constant_id = 0) const int N = 7; ${blocks.join("")} void main() { ${stores.join("")} }`,
    );
    assertEquals(sizes(read(code)), Object.values(lengths).map((length) => length * 4));
  });

  it("counts a buffer reference as 8 bytes, even one to its own block", () => {
    const source = `
      #extension GL_EXT_buffer_reference : require
      layout(buffer_reference) buffer Node;
      layout(buffer_reference) buffer Node { Node next; int value; };
      layout(push_constant) uniform Push { int value; Node head; };
      void main() { head.next.value = value; }`;
    assertEquals(read(compile(source, { target: "vulkan1.2" })).pushConstantSize, 16);
  });

  it("lets workgroup blocks share their memory", () => {
    const source = `
      #extension GL_EXT_shared_memory_block : require
      shared A { float a[8]; };
      shared B { float b[4]; };
      void main() { a[0] = b[0]; }`;
    assertEquals(read(compile(source, { target: "vulkan1.2" })).sharedMemorySize, 32);
  });
});

describe("a module with several entry points and decoration groups", () => {
  const code = () =>
    assemble(`
      OpCapability Shader
      OpMemoryModel Logical GLSL450
      OpEntryPoint GLCompute %main "main"
      OpEntryPoint GLCompute %other "größer"
      OpEntryPoint Vertex %vertex "draw"
      OpExecutionMode %main LocalSize 1 2 3
      OpExecutionModeId %other LocalSizeId %four %four %four
      OpDecorate %group DescriptorSet 0
      OpDecorate %group NonWritable
      %group = OpDecorationGroup
      OpDecorate %members Offset 32
      OpDecorate %members RowMajor
      OpDecorate %members MatrixStride 8
      %members = OpDecorationGroup
      OpGroupDecorate %group %a
      OpGroupMemberDecorate %members %block 0
      OpMemberDecorate %block 1 Offset 0
      OpDecorate %block Block
      OpDecorate %a Binding 1
      OpDecorate %b DescriptorSet 0
      OpDecorate %b Binding 2
      %void = OpTypeVoid
      %signature = OpTypeFunction %void
      %uint = OpTypeInt 32 0
      %four = OpSpecConstant %uint 4
      %float = OpTypeFloat 32
      %vec3 = OpTypeVector %float 3
      %matrix = OpTypeMatrix %vec3 2
      %block = OpTypeStruct %matrix %float
      %pointer = OpTypePointer StorageBuffer %block
      %a = OpVariable %pointer StorageBuffer
      %b = OpVariable %pointer StorageBuffer
      %main = OpFunction %void None %signature
      %1 = OpLabel
      %2 = OpFunctionCall %void %helper
      OpReturn
      OpFunctionEnd
      %other = OpFunction %void None %signature
      %3 = OpLabel
      %4 = OpLoad %block %b
      OpReturn
      OpFunctionEnd
      %vertex = OpFunction %void None %signature
      %5 = OpLabel
      OpReturn
      OpFunctionEnd
      %helper = OpFunction %void None %signature
      %6 = OpLabel
      %7 = OpLoad %block %a
      OpReturn
      OpFunctionEnd`);

  it('takes "main" from several, with what it reaches through calls', () => {
    const { descriptors, workgroupSize, writesStorage } = read(code());
    assertEquals(descriptors, [{
      set: 0,
      binding: 1,
      name: "",
      count: 1,
      kind: "storage-buffer",
      minSize: 32 + 3 * 8,
    }]);
    assertEquals([workgroupSize, writesStorage], [[1, 2, 3], false]);
  });

  it("takes one by name", () => {
    const { descriptors, workgroupSize, writesStorage } = read(code(), "compute", "größer");
    assertEquals([descriptors.map(({ binding }) => binding), workgroupSize, writesStorage], [[2], [4, 4, 4], true]);
  });

  it("takes the only one of a stage, whatever its name", () => {
    const { entryPoint, descriptors, workgroupSize } = read(code(), "vertex");
    assertEquals([entryPoint, descriptors, workgroupSize], ["draw", [], [1, 1, 1]]);
  });
});

describe("the interface of a graphics stage", () => {
  it("has one entry for each location", () => {
    for (const code of variants(VERTEX, "vertex")) {
      const { inputs, outputs, writesPointSize } = read(code, "vertex");
      assertEquals(slots(inputs), ["0: float3", "1: float3", "2: float3", "5: int2"]);
      assertEquals(inputs.map(({ name }) => name), ["position", "frame", "frame", "cell"]);
      assertEquals(slots(outputs), ["0: float2", "1: uint1", "2: uint1", "4: float3"]);
      assert(writesPointSize);
    }
  });

  it("follows the locations of members, and gives wide vectors two", () => {
    const source = `
      in Block { layout(location = 6) vec2 b; layout(location = 1) flat dvec3 a; };
      layout(location = 0) out vec4 color;
      void main() { color = vec4(b, a.xy) + gl_FragCoord; }`;
    const { inputs, outputs } = read(compile(source, { stage: "fragment" }), "fragment");
    assertEquals([slots(inputs), slots(outputs)], [["1: float2", "2: float1", "6: float2"], ["0: float4"]]);
  });

  it("gives a per-vertex input one location", () => {
    const source = `
      #extension GL_EXT_fragment_shader_barycentric : require
      layout(location = 0) pervertexEXT in vec4 corners[3];
      layout(location = 0) out vec4 color;
      void main() { color = corners[1]; }`;
    assertEquals(slots(read(compile(source, { stage: "fragment" }), "fragment").inputs), ["0: float4"]);
  });

  it("tells a store to gl_PointSize from its declaration", () => {
    const writes = (source) => read(compile(source, { stage: "vertex" }), "vertex").writesPointSize;
    assertEquals(writes("void main() { gl_Position = vec4(0); }"), false);
    assertEquals(writes("void main() { gl_Position.y = gl_PointSize; }"), false);
    assertEquals(writes("void size() { gl_PointSize = 1; } void main() { size(); }"), true);
    assertEquals(writes("void main() { gl_Position.x = modf(gl_Position.y, gl_PointSize); }"), true);
  });

  it("tells read-only storage from writable", () => {
    for (const [qualifier, expected] of [["readonly", false], ["", true]]) {
      const source = `layout(binding = 0) ${qualifier} buffer B { vec4 a; vec4 b; }; void main() { gl_Position = b; }`;
      for (const code of variants(source, "vertex")) assertEquals(read(code, "vertex").writesStorage, expected);
    }
  });
});

describe("the bytes of a module", () => {
  it("may be in any view, at any offset, in either byte order", () => {
    const code = compile(COMPUTE);
    const padded = new Uint8Array(new SharedArrayBuffer(code.length + 7));
    padded.set(code, 3);
    const swapped = code.map((_, index) => code[index ^ 3]);
    const views = [padded.subarray(3, -4), new DataView(padded.buffer, 3, code.length), new Uint32Array(code.buffer)];
    for (const form of [code.buffer, swapped, ...views]) assertEquals(read(form), read(code));
  });

  it("are copied", () => {
    const code = compile(COMPUTE);
    const { words } = read(code);
    code.fill(0);
    assertEquals(words[0], 0x07230203);
  });
});

import { describe, it } from "@std/testing/bdd";
import { assertRefuses, compile, read } from "./compile.ts";
import { COMPUTE } from "./shaders.ts";

const encode = (text) => new TextEncoder().encode(text);
const compileWords = () => new Uint32Array(compile(COMPUTE).buffer);

/** The index of the first word of each instruction. */
function starts(words) {
  const found = [];
  for (let at = 5; at < words.length; at += words[at] >>> 16) found.push(at);
  return found;
}

describe("what is not SPIR-V", () => {
  it("is named, with the way to compile source", () => {
    assertRefuses(() => read("#version 450"), /is a string.*glslangValidator/);
    assertRefuses(
      () => read(encode("\ufeff#version 450\r\n// größe\nvoid main() {}")),
      /source text.*glslangValidator/,
    );
    assertRefuses(() => read(encode("@compute @workgroup_size(1) fn main() {}")), /source text.*naga/);
    assertRefuses(() => read("[numthreads(1, 1, 1)] void main() {}"), /is a string.*Compile HLSL with `dxc/);
    assertRefuses(() => read(encode('[shader("compute")] void main() {}')), /source text.*Compile Slang with `slangc/);
    assertRefuses(() => read(new TextDecoder().decode(compile(COMPUTE))), /read as text.*Deno.readFile\(\)$/);
    assertRefuses(() => read(new Response()), /got a Response$/);
    assertRefuses(() => read(new Uint8Array(0)), /empty/);
    assertRefuses(() => read(new Uint32Array(8).fill(0x464c457f)), /magic number is 0x464c457f/);
    assertRefuses(() => read(Promise.resolve()), /Await/);
    for (const value of [undefined, null, 1, [1], Symbol(), Object.create(null)]) {
      assertRefuses(() => read(value), /must be SPIR-V in an ArrayBuffer/);
    }
  });

  it("includes a path, which needs compiling only if it is that of source", () => {
    for (const path of ["sky.spv", "shaders/sky.frag.spv", "C:\\my shaders\\sky.spv", new URL("file:///sky.spv")]) {
      assertRefuses(() => read(path), /got the path ".*sky.*spv"\. Read the file first[^`]*$/);
    }
    assertRefuses(() => read("sky.frag"), /got the path "sky.frag"\. Compile GLSL with `[^`]*`, and pass/);
    assertRefuses(() => read("sky.wgsl"), /got the path "sky.wgsl"\. Compile WGSL with `naga/);
  });

  it("includes a buffer that was transferred", () => {
    const buffer = new ArrayBuffer(32);
    const forms = [buffer, new Uint8Array(buffer), new DataView(buffer)];
    buffer.transfer();
    for (const form of forms) assertRefuses(() => read(form), /transferred/);
  });

  it("includes anything over 64 MiB", () => {
    assertRefuses(() => read(new ArrayBuffer(64 * 2 ** 20 + 4)), /at most 64 MiB.*got 67108868/, RangeError);
  });
});

describe("a damaged module", () => {
  it("is called truncated wherever it is cut", () => {
    const code = compile(COMPUTE);
    for (let length = 1; length < code.length; length += length < 32 ? 1 : 2) {
      assertRefuses(() => read(code.subarray(0, length)), /truncated/);
    }
  });

  it("is refused with the damage named", () => {
    const words = compileWords();
    const find = (op) => starts(words).find((at) => (words[at] & 0xffff) === op);
    const [memoryModel, typeVoid, typeFloat, typeVector, functionEnd] = [14, 19, 22, 23, 56].map(find);
    const cases = [
      [1, 0x20000, /version word/],
      [3, 0, /id bound.*got 0/, RangeError],
      [3, 0xffffffff, /id bound.*got 4294967295/, RangeError],
      [3, 5, /not within the id bound/],
      [4, 1, /schema/],
      [5, 17, /length of 0/],
      [memoryModel, 3 << 16, /memory model/],
      [typeFloat + 1, words[typeVoid + 1], /defined twice/],
      [typeVector + 2, words[typeVector + 1], /not a type declared before it/],
      [functionEnd, 1 << 16, /no end before the next/],
    ];
    for (const [at, word, pattern, type] of cases) assertRefuses(() => read(words.with(at, word)), pattern, type);
  });
});

describe("a wrong entry point", () => {
  it("is refused with a list of those that there are", () => {
    const words = compileWords();
    assertRefuses(() => read(words, "vertex"), /no vertex entry point, only "main" \(compute\)/);
    assertRefuses(() => read(words, "compute", "step"), /named "step"\. It has "main" \(compute\)/);
    assertRefuses(() => read(words, "compute", "main\0"), /named "main\\u0000"/);
    assertRefuses(() => read(words, "compute", 1), /entryPoint must be a string, got 1/);
  });
});

describe("a resource that the library does not bind", () => {
  const cases = [
    [
      "layout(set = 1, binding = 3) uniform samplerBuffer r",
      "textureSize(r)",
      /set 1, binding 3 \("r"\) is a texel buffer/,
    ],
    ["layout(binding = 0) uniform sampler1D r", "textureSize(r, 0)", /: binding 0 \("r"\) is a 1D image/],
    ["layout(binding = 0) uniform sampler2D r[]", "textureSize(r[int(gl_FragCoord.x)], 0)", /no fixed length/],
    ["layout(binding = 0, input_attachment_index = 0) uniform subpassInput r", "subpassLoad(r)", /input attachment/],
    [
      "layout(binding = 0) buffer A { int a; }; layout(binding = 0) uniform B { int b; }",
      "a = b",
      /binding 0 is both a uniform buffer \("B"\) and a storage buffer \("A"\)/,
    ],
    [
      "layout(binding = 0) uniform sampler2D a; layout(binding = 0) uniform samplerCube b",
      "textureSize(a, 0) + textureSize(b, 0)",
      /binding 0 is both a 2d image of float \("a"\) and a cube image/,
    ],
  ];
  for (const [declaration, use, pattern, type] of cases) {
    it(`is refused only when used: ${declaration}`, () => {
      const header = `#extension GL_EXT_nonuniform_qualifier : require\n${declaration};`;
      const readWith = (body) => read(compile(`${header} void main() { ${body}; }`, { stage: "fragment" }), "fragment");
      readWith("");
      assertRefuses(() => readWith(use), pattern, type);
    });
  }
});

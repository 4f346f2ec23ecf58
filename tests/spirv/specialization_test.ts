import { assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { checkConstantNames } from "../../spirv/reflect.ts";
import { assertRefuses, compile, optimize, read } from "./compile.ts";
import { COMPUTE } from "./shaders.ts";

const specialize = (code, constants) => read(code, "compute", undefined, constants);

describe("specialization constants", () => {
  const TYPES = ["bool", "int", "uint", "float", "double", "float16_t", "int8_t", "uint64_t"];
  const typed = compile(`
    #extension GL_EXT_shader_explicit_arithmetic_types : require
    ${TYPES.map((type, id) => `layout(constant_id = ${id}) const ${type} my_${type} = ${type}(1);`).join("\n")}
    void main() {}`);

  it("are listed with their types, and encoded as Vulkan takes them", () => {
    const given = { my_bool: true, 1: -2, 2: 2 ** 32 - 1, 3: 0.5, 4: -2, 5: 1, my_int8_t: -128, 7: 2n ** 63n };
    assertEquals(specialize(typed, given).constants.map(({ id, type, bits, bytes }) => [id, type, bits, [...bytes]]), [
      [0, "bool", 32, [1, 0, 0, 0]],
      [1, "int", 32, [0xfe, 0xff, 0xff, 0xff]],
      [2, "uint", 32, [0xff, 0xff, 0xff, 0xff]],
      [3, "float", 32, [0, 0, 0, 0x3f]],
      [4, "float", 64, [0, 0, 0, 0, 0, 0, 0, 0xc0]],
      [5, "float", 16, [0, 0x3c]],
      [6, "int", 8, [0x80]],
      [7, "uint", 64, [0, 0, 0, 0, 0, 0, 0, 0x80]],
    ]);
    assertEquals(specialize(typed, { 0: undefined }).constants.map(({ bytes }) => bytes), TYPES.map(() => undefined));
  });

  it("refuse a value that does not fit", () => {
    const cases = [
      [{ 0: 2 }, /constant 0 \("my_bool"\) must be a boolean, 0 or 1, got 2/, TypeError],
      [{ 1: 1.5 }, /an integer from -2147483648 to 2147483647, got 1.5/, RangeError],
      [{ 1: true }, /an integer .* got true/, TypeError],
      [{ 2: -1 }, /an integer from 0 to 4294967295, got -1/, RangeError],
      [{ 2: "1" }, /got "1"/, TypeError],
      [{ 3: NaN }, /a finite number .* got NaN/, RangeError],
      [{ 3: 1n }, /a finite number .* got 1n/, TypeError],
      [{ 5: 70000 }, /fits a 16-bit float/, RangeError],
      [{ 6: 128 }, /from -128 to 127/, RangeError],
      [{ 7: 2 ** 60 }, /as a bigint/, RangeError],
      [{ 1: 1, my_int: 1 }, /gives 1 \("my_int"\) twice/, TypeError],
    ];
    for (const [given, pattern, type] of cases) assertRefuses(() => specialize(typed, given), pattern, type);
  });

  it("size workgroups, shared memory and buffers, by the built-in and by LocalSizeId", () => {
    for (const target of ["vulkan1.0", "vulkan1.3"]) {
      const shader = specialize(compile(COMPUTE, { target }), { 0: 64, N: 5 });
      assertEquals([shader.workgroupSize, shader.descriptors[1].minSize], [[64, 2, 1], 16 + 12 * 32]);
    }
    assertEquals(specialize(compile(COMPUTE), { 0: 64, N: 5 }).sharedMemorySize, 64 * 5 * 12);
  });

  it("size an array of descriptors, and name the workgroup size that shares their id", () => {
    const code = compile(`
      layout(local_size_x_id = 3) in;
      layout(constant_id = 3) const uint COUNT = 1;
      layout(constant_id = 4) const bool TWICE = false;
      layout(binding = 0) buffer B { uint x; } buffers[TWICE ? COUNT * 2 : COUNT];
      void main() { buffers[0].x = 1; }`);
    const { workgroupSize, descriptors, constants } = specialize(code, { COUNT: 4, TWICE: 1 });
    assertEquals([workgroupSize, descriptors[0].count, constants.length], [[4, 1, 1], 8, 2]);
  });

  it("may not leave a workgroup or any array empty", () => {
    const code = compile(`
      layout(local_size_x_id = 0) in;
      layout(constant_id = 1) const int N = 2;
      void main() { float inside[N - 1]; inside[0] = 1; }`);
    assertRefuses(() => specialize(code, { 0: 0 }), /workgroup size must be at least 1.*\[0, 1, 1\]/, RangeError);
    for (const N of [1, -5]) {
      assertRefuses(() => specialize(code, { N }), new RegExp(`at least 1, got ${N - 1}`), RangeError);
    }
  });

  it("must each be in one of the shaders", () => {
    const code = compile(COMPUTE);
    checkConstantNames([read(code), read(typed)], { N: 1, 7: 1, other: undefined }, "test");
    const stray = (shader, given) => () => checkConstantNames([read(shader)], given, "test");
    assertRefuses(stray(code, { n: 1 }), /the key "n".*The shader has 0, 1 \("N"\)$/);
    assertRefuses(stray(optimize(code, ["--strip-debug"]), { N: 1 }), /the key "N".*The shader has 0, 1$/);
    assertRefuses(stray(compile("void main() {}"), { 0: 1 }), /has none$/);
  });
});

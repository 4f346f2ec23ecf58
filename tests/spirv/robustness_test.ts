import { assert, assertEquals, assertMatch } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import fc from "fast-check";
import { Op, StorageClass } from "../../spirv/enums.ts";
import { assertRefuses, compile, read } from "./compile.ts";
import { COMPUTE, VERTEX } from "./shaders.ts";

describe("a mutated module", () => {
  const change = fc.oneof(
    fc.nat(31).map((bit) => (word) => word ^ (1 << bit)),
    fc.nat(120).map((id) => () => id),
    fc.constantFrom(0, 0x7fffffff, 0xffffffff).map((value) => () => value),
    fc.constantFrom(...Object.values(Op)).map((op) => (word) => word & 0xffff0000 | op),
  );
  const mutations = fc.array(fc.tuple(fc.noBias(fc.nat()), change), { minLength: 1, maxLength: 4 });

  for (const [stage, source] of [["compute", COMPUTE], ["vertex", VERTEX]]) {
    for (const target of ["vulkan1.0", "vulkan1.3"]) {
      it(`gets a sound answer or a refusal: ${stage}, ${target}`, () => {
        const original = new Uint32Array(compile(source, { stage, target }).buffer);
        const property = fc.property(mutations, (list) => {
          const words = original.slice();
          for (const [at, apply] of list) words[at % words.length] = apply(words[at % words.length]);
          let shader;
          try {
            shader = read(words, stage);
          } catch (error) {
            assert(error instanceof TypeError || error instanceof RangeError);
            return assertMatch(error.message, /^Cannot test: /);
          }
          const numbers = [
            shader.pushConstantSize,
            shader.sharedMemorySize,
            ...shader.workgroupSize,
            ...shader.descriptors.flatMap(({ set, binding, count, minSize = 0 }) => [set, binding, count, minSize]),
            ...[...shader.inputs, ...shader.outputs].flatMap(({ location, components }) => [location, components]),
          ];
          assert(numbers.every((number) => Number.isSafeInteger(number) && number >= 0));
        });
        fc.assert(property, { seed: 1, numRuns: 2500 });
      });
    }
  }
});

// The ids that every built module has. Those from FREE on are for the test to use.
const [MAIN, VOID, SIGNATURE, UINT, ONE, HUGE, LABEL, POINTER, VARIABLE, FREE] = [1, 2, 3, 4, 5, 6, 7, 8, 9, 10];
const [BLOCK, ARRAY_STRIDE, LOCATION, BINDING, OFFSET] = [2, 6, 30, 33, 35];
const MAX_WORDS = 2 ** 24;
const scratch = new Uint32Array(MAX_WORDS);

/** Builds a compute module word by word. `declare` may return the type of a variable, which main then uses. */
function build({ declare = () => {}, storageClass = StorageClass.Workgroup, body = () => {}, after = () => {} }) {
  scratch.set([0x07230203, 0x10300, 0, 4_194_303, 0]);
  let length = 5;
  const emit = (op, ...operands) => {
    scratch[length++] = (operands.length + 1) << 16 | op;
    for (const operand of operands) scratch[length++] = operand;
  };
  emit(Op.Capability, 1);
  emit(Op.MemoryModel, 0, 1);
  emit(Op.EntryPoint, 5, MAIN, 0x6e69616d, 0, VARIABLE);
  emit(Op.ExecutionMode, MAIN, 17, 1, 1, 1);
  emit(Op.Decorate, VARIABLE, storageClass === StorageClass.Input ? LOCATION : BINDING, 0);
  emit(Op.TypeVoid, VOID);
  emit(Op.TypeFunction, SIGNATURE, VOID);
  emit(Op.TypeInt, UINT, 32, 0);
  emit(Op.Constant, UINT, ONE, 1);
  emit(Op.Constant, UINT, HUGE, 0xffffffff);
  const type = declare(emit) ?? UINT;
  emit(Op.TypePointer, POINTER, storageClass, type);
  emit(Op.Variable, POINTER, VARIABLE, storageClass);
  emit(Op.Function, VOID, MAIN, 0, SIGNATURE);
  emit(Op.Label, LABEL);
  emit(Op.CopyMemory, VARIABLE, VARIABLE);
  body(emit);
  emit(Op.FunctionEnd);
  after(emit);
  assert(length <= MAX_WORDS);
  return scratch.subarray(0, length);
}

/** Declares `count` ids, each made from the one before, and returns the last. */
function chain(first, count, link) {
  for (let id = FREE; id < FREE + count; id++) link(id, id === FREE ? first : id - 1);
  return FREE + count - 1;
}

// A reader that is quadratic would never finish these, and one that recurses would overflow its stack.
describe("a pathological module", () => {
  it("may be 64 MiB of the shortest instructions", () => {
    const room = MAX_WORDS - build({}).length;
    const words = build({ body: (emit) => chain(0, room, () => emit(0)) });
    assertEquals(read(words).words.byteLength, 64 * 2 ** 20);
  });

  it("may nest four million structs, each holding the last twice", () => {
    const declare = (emit) => chain(UINT, 4_000_000, (id, last) => emit(Op.TypeStruct, id, last, last));
    assertEquals(read(build({ declare })).sharedMemorySize, Number.MAX_SAFE_INTEGER);
    assertRefuses(() => read(build({ declare, storageClass: StorageClass.Input })), /more locations/, RangeError);
  });

  it("may compute a length in half a million steps", () => {
    const declare = (emit) => {
      const length = chain(ONE, 500_000, (id, last) => emit(Op.SpecConstantOp, UINT, id, 128, last, ONE));
      emit(Op.TypeArray, length + 1, UINT, length);
      return length + 1;
    };
    assertEquals(read(build({ declare })).sharedMemorySize, 500_001 * 4);
  });

  it("may have a ring of calls, each made twice, with a resource at its far end", () => {
    const last = FREE + 500_000;
    const after = (emit) =>
      chain(last, last - FREE + 1, (id, callee) => {
        emit(Op.Function, VOID, id, 0, SIGNATURE);
        emit(Op.Label, LABEL);
        for (let i = 0; i < 2; i++) emit(Op.FunctionCall, VOID, LABEL, callee);
        if (id === FREE) emit(Op.Load, UINT, LABEL, last + 2);
        emit(Op.FunctionEnd);
      });
    const declare = (emit) => {
      emit(Op.TypePointer, last + 1, StorageClass.Workgroup, UINT);
      emit(Op.Variable, last + 1, last + 2, StorageClass.Workgroup);
    };
    const body = (emit) => emit(Op.FunctionCall, VOID, LABEL, last);
    assertEquals(read(build({ declare, body, after })).sharedMemorySize, 8);
  });

  it("may share one wide block with a long name among many variables", () => {
    const [variables, members] = [100_000, 60_000];
    const [block, pointer] = [FREE + variables, FREE + variables + 1];
    const declare = (emit) => {
      emit(Op.Name, block, ...Array(members).fill(0x61616161), 0);
      emit(Op.Decorate, block, BLOCK);
      for (let member = 0; member < members; member++) emit(Op.MemberDecorate, block, member, OFFSET, member * 4);
      emit(Op.TypeStruct, block, ...Array(members).fill(UINT));
      emit(Op.TypePointer, pointer, StorageClass.StorageBuffer, block);
      chain(0, variables, (id) => {
        emit(Op.Decorate, id, BINDING, 0);
        emit(Op.Variable, pointer, id, StorageClass.StorageBuffer);
      });
    };
    const body = (emit) => chain(0, variables, (id) => emit(Op.CopyMemory, id, id));
    assertEquals(read(build({ declare, body })).descriptors.map(({ minSize }) => minSize), [members * 4]);
  });

  it("may hold a buffer behind an untyped pointer", () => {
    const declare = (emit) => {
      emit(Op.Decorate, FREE, BLOCK);
      emit(Op.MemberDecorate, FREE, 0, OFFSET, 8);
      emit(Op.Decorate, FREE + 2, BINDING, 3);
      emit(Op.TypeStruct, FREE, UINT);
      emit(Op.TypeUntypedPointer, FREE + 1, StorageClass.StorageBuffer);
      emit(Op.UntypedVariable, FREE + 1, FREE + 2, StorageClass.StorageBuffer, FREE);
    };
    const { descriptors } = read(build({ declare, body: (emit) => emit(Op.Load, FREE, LABEL, FREE + 2) }));
    assertEquals(descriptors, [{ set: 0, binding: 3, name: "", count: 1, kind: "storage-buffer", minSize: 12 }]);
  });

  it("is refused for a cycle of types", () => {
    const declare = (emit) => {
      emit(Op.TypeStruct, FREE, FREE + 1);
      emit(Op.TypeStruct, FREE + 1, FREE);
    };
    assertRefuses(() => read(build({ declare })), /not a type declared before it/);
  });

  it("is refused for a huge array, even of nothing", () => {
    const declare = (emit) => {
      emit(Op.Decorate, FREE + 1, ARRAY_STRIDE, 16);
      emit(Op.Decorate, FREE + 2, BLOCK);
      emit(Op.MemberDecorate, FREE + 2, 0, OFFSET, 0);
      emit(Op.TypeStruct, FREE);
      emit(Op.TypeArray, FREE + 1, FREE, HUGE);
      emit(Op.TypeStruct, FREE + 2, FREE + 1);
      return FREE + 2;
    };
    assertRefuses(() => read(build({ declare, storageClass: StorageClass.Input })), /more locations/, RangeError);
    assertRefuses(() => read(build({ declare, storageClass: StorageClass.Uniform })), /4 GiB/, RangeError);
  });

  it("is refused for decorating millions of ids", () => {
    const declare = (emit) => void chain(0, 2_000_000, (id) => emit(Op.Decorate, id, BLOCK));
    assertRefuses(() => read(build({ declare })), /decorates more than/, RangeError);
  });
});

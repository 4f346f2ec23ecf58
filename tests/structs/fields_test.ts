import { assertEquals, assertNotStrictEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import fc from "fast-check";
import * as S from "../../structs/mod.ts";
import { refuses } from "../support/refusal.ts";

const Point = S.defineStruct("Point", { size: 8, fields: { x: S.i32(0), y: S.f32(4) } });
const All = S.defineStruct("All", {
  sType: 7,
  size: 120,
  fields: {
    byte: S.u8(17),
    half: S.u16(18),
    word: S.u32(20),
    wide: S.u64(24),
    flag: S.bool32(32),
    point: S.inline(36, Point),
    points: S.array(S.inline(44, Point), 2),
    name: S.chars(60, 36),
    text: S.string(96),
    texts: S.strings(104),
    data: S.pointer(112),
  },
});

const text = fc.string({ unit: "binary", maxLength: 8 }).filter((value) => !value.includes("\0"));
const point = fc.record({ x: fc.integer(), y: fc.float({ noNaN: true, noDefaultInfinity: true }) });
const members = {
  byte: fc.nat(0xff),
  half: fc.nat(0xffff),
  word: fc.nat(0xffffffff),
  wide: fc.bigInt(0n, 2n ** 64n - 1n),
  flag: fc.boolean(),
  point,
  points: fc.tuple(point, point),
  name: text,
  text: fc.option(text),
  texts: fc.constant([]),
  data: fc.constant(null),
};
const values = fc.record(members);
const check = (...args) => fc.assert(fc.property(...args), { seed: 1 });
const assertHolds = (struct, written) =>
  assertEquals(JSON.stringify(struct.decode(), show), JSON.stringify({ ...written, texts: null }, show));
const show = (_, value) => typeof value === "bigint" ? `${value}n` : value;

describe("a struct", () => {
  it("decodes what it encoded", () => check(values, (written) => assertHolds(All.create(written), written)));

  it("rewrites one member and leaves the others", () =>
    check(values, values, fc.constantFrom(...Object.keys(members)), (before, after, name) => {
      const struct = All.create(before);
      struct.write(name, after[name]);
      assertHolds(struct, { ...before, [name]: after[name] });
    }));

  it("keeps to its own bytes in an array", () =>
    check(fc.array(values, { maxLength: 4 }), (items) => {
      const bytes = All.array(items);
      assertEquals(bytes.length, items.length * All.size);
      items.forEach((item, index) => assertHolds(All.at(bytes.subarray(index * All.size), 0), item));
    }));

  it("takes any safe integer for 64 bits", () =>
    check(fc.maxSafeNat(), (wide) => assertEquals(All.create({ wide }).read("wide"), BigInt(wide))));

  it("starts as zeros after its sType, in an array too, and is little-endian", () => {
    assertEquals([...All.create({ word: undefined })], [7, ...Array(119).fill(0)]);
    assertEquals([...All.array(2)], [...All.create(), ...All.create()]);
    assertEquals([...Point.create({ x: -2, y: 1 })], [0xfe, 0xff, 0xff, 0xff, 0, 0, 0x80, 0x3f]);
  });

  it("points to a view at its own offset", () => {
    const bytes = Uint8Array.of(1, 2, 3, 4);
    for (const data of [bytes.subarray(3), new DataView(bytes.buffer, 3), Deno.UnsafePointer.of(bytes.subarray(3))]) {
      assertEquals(new Deno.UnsafePointerView(All.create({ data }).read("data")).getUint8(), 4);
    }
  });

  it("lays strings out as a table of pointers to UTF-8", () => {
    const struct = All.create({ texts: ["größe", "", "图形🙂"] });
    const table = new Deno.UnsafePointerView(struct.read("texts"));
    assertEquals([0, 8, 16].map((at) => Deno.UnsafePointerView.getCString(table.getPointer(at))), [
      "größe",
      "",
      "图形🙂",
    ]);
  });

  it("reads no further than a name that a driver left unterminated", () => {
    assertEquals(All.create({ text: "next" }).fill(0x61, 60, 96).read("name"), "a".repeat(36));
  });

  it("slices into plain bytes", () => {
    const struct = Point.create({ x: 1 });
    assertEquals(struct.slice(0, 2), Uint8Array.of(1, 0));
    assertNotStrictEquals(struct.slice().buffer, struct.buffer);
  });
});

describe("encoding refuses", () => {
  const cases = [
    ["byte", RangeError, "an integer from 0 to 255", [256, -1]],
    ["half", RangeError, "an integer from 0 to 65535", [65536]],
    ["word", RangeError, "an integer from 0 to 4294967295", [2 ** 32, -1, 0.5, NaN, Infinity]],
    ["word", TypeError, "an integer", ["1", 1n, null, true]],
    ["wide", RangeError, "from 0 to", [-1n, 2n ** 64n, 2 ** 53, -1, 0.5]],
    ["flag", TypeError, "a boolean", [1, null]],
    ["point", TypeError, "an object of its members", [null, 3]],
    ["points", TypeError, "an array", [{}]],
    ["points", RangeError, "at most 2 items", [[{}, {}, {}]]],
    ["name", RangeError, "at most 35 bytes", ["é".repeat(18)]],
    ["name", TypeError, "no NUL", ["a\0b", "\ud800", null]],
    ["text", TypeError, "no NUL", ["a\0b", 5]],
    ["texts", TypeError, "an array of strings", ["one", null]],
    ["data", TypeError, "a pointer or null", [4096, 4096n, {}, [1], new ArrayBuffer(4), "text"]],
  ];
  for (const [name, type, allowed, bad] of cases) {
    it(`a ${name} that is not ${allowed} (${type.name})`, () => {
      for (const value of bad) {
        const got = `got ${Deno.inspect(value, { depth: 0 })}`;
        refuses(() => All.create({ [name]: value }), type, `All.${name}:`, allowed, got);
      }
    });
  }

  it("a bad nested value, by its path", () => {
    refuses(() => All.create({ point: { x: 2 ** 31 } }), RangeError, "All.point.x", "to 2147483647");
    for (const y of [NaN, 1e39]) refuses(() => All.create({ points: [{ y }] }), RangeError, "All.points.y", "finite");
    refuses(() => All.create({ texts: ["a", "b\0"] }), TypeError, "All.texts", "no NUL");
  });

  it("a member that there is not, listing those that there are", () => {
    for (const name of ["z", "constructor", "sType"]) {
      refuses(() => Point.create({ [name]: 1 }), TypeError, `Point.${name}`, "x, y");
      refuses(() => Point.create().read(name), TypeError, `Point.${name}`);
      refuses(() => All.create({ point: { [name]: 1 } }), TypeError, `Point.${name}`);
    }
  });

  it("a bad count or index", () => {
    for (const count of [-1, 1.5, NaN, null]) refuses(() => Point.array(count), TypeError, "an array or a count");
    for (const index of [-1, 0.5, 2]) refuses(() => Point.at(Point.array(2), index), RangeError, `Point[${index}]`);
  });

  it("a layout whose members lie outside it, or on its header", () => {
    const layouts = [
      [{ size: 0 }, "size must be"],
      [{ sType: 1, size: 8 }, "at least 16"],
      [{ sType: -1, size: 16 }, "sType must be"],
      [{ size: 8, fields: { a: S.u64(4) } }, "a must lie in bytes 0 to 8, got offset 4"],
      [{ size: 8, fields: { a: S.u32(0.5) } }, "a must lie"],
      [{ sType: 1, size: 24, fields: { a: S.u32(8) } }, "bytes 16 to 24"],
    ];
    for (const [layout, why] of layouts) refuses(() => S.defineStruct("T", { fields: {}, ...layout }), RangeError, why);
  });
});

import { assertEquals } from "@std/assert";
import { describe } from "@std/testing/bdd";
import { shader, vulkanTest } from "../support/harness.ts";
import {
  assertPicture,
  box,
  bytesOf,
  canvas,
  onEachMemory,
  POSITION,
  SHAPES,
  TINT,
  vertices,
  WHOLE,
} from "./canvas.ts";

const CLEAR = { clear: [0, 0, 0, 0] };
const positions = (values) => values.filter((_, index) => index % 7 < 3);

describe("vertices", () => {
  onEachMemory(
    "are drawn with y pointing down, from the first that is asked for",
    async ({ target, render, shape }) => {
      const [pipeline, draw] = shape([...box([0, 0, 2, 1], "R"), ...box([3, 1, 4, 4], "G")]);
      render([[pipeline, draw]]);
      await assertPicture(target, "RR.. ...G ...G ...G");
      render([[pipeline, { ...draw, first: 6, count: 6 }]], CLEAR);
      await assertPicture(target, ".... ...G ...G ...G");
      render([[pipeline, { ...draw, count: 0 }], [pipeline, { ...draw, instances: 0 }]], CLEAR);
      await assertPicture(target, ".... .... .... ....");
    },
  );

  onEachMemory("are picked by indices of either width", async ({ device, target, render, shape }) => {
    const [pipeline, draw] = shape([...box([0, 0, 4, 1], "R"), ...box([0, 3, 4, 4], "B")]);
    for (const [indexFormat, Indices] of [["uint16", Uint16Array], ["uint32", Uint32Array]]) {
      const indexBuffer = device.createBuffer({ data: Indices.of(0, 1, 2, 6, 7, 8, 8, 7, 11) });
      render([[pipeline, { ...draw, indexBuffer, indexFormat, first: 3, count: 6 }]], CLEAR);
      await assertPicture(target, ".... .... .... BBBB");
    }
  });

  onEachMemory("show each write that came before their draw, and none after", async ({ target, render, shape }) => {
    const draw = shape(box(WHOLE, "."));
    for (const [row, color] of [..."RGBW"].entries()) {
      draw[1].vertexBuffers[0].write(new Float32Array(box([0, row, 4, row + 1], color)));
      render([draw]);
    }
    await assertPicture(target, "RRRR GGGG BBBB WWWW");
  });

  onEachMemory("step by instance, at a stride and an offset", async ({ device, pipeline }) => {
    const attributes = [{ location: 1, format: "sint32x4", offset: 20 }, {
      location: 0,
      format: "uint32x4",
      offset: 4,
    }];
    const points = pipeline({
      ...SHAPES,
      vertex: shader("columns.vert"),
      topology: "point-list",
      vertexBuffers: [{ step: "instance", stride: 40, attributes }],
    });
    const instances = [..."WRGB"].map(bytesOf).flatMap(([r, g, b, a]) => [9, r, g, 9, 9, -b, -a, 9, 9, 9]);
    const vertexBuffers = [device.createBuffer({ data: new Int32Array(instances) })];
    const row = device.createImage({ width: 4, height: 1 });
    device.queue.submit((commands) =>
      commands.render(row, (pass) => pass.draw(points, { count: 1, firstInstance: 1, instances: 3, vertexBuffers }))
    );
    await assertPicture(row, ".RGB");
  });

  const READINGS = {
    float32: [Float32Array.of(0.2), [51, 0, 0, 255]],
    float32x2: [Float32Array.of(0.2, 0.4), [51, 102, 0, 255]],
    float32x3: [Float32Array.of(0.2, 0.4, 0.6), [51, 102, 153, 255]],
    float32x4: [Float32Array.of(0.2, 0.4, 0.6, 0.8), [51, 102, 153, 204]],
    float16x4: [Float16Array.of(0.2, 0.4, 0.6, 0.8), [51, 102, 153, 204]],
    unorm8x4: [Uint8Array.of(1, 2, 3, 200), [1, 2, 3, 200]],
    snorm8x4: [Int8Array.of(127, -127, 10, 127), [255, 0, 20, 255]],
  };
  vulkanTest("are read in each format of fractions, from two buffers", async ({ open }) => {
    const { device, target, floats, pipeline, render } = canvas(open());
    for (const [format, [data, pixel]] of Object.entries(READINGS)) {
      const layouts = [{ attributes: [POSITION] }, { attributes: [{ ...TINT, format }], step: "instance" }];
      const vertexBuffers = [floats(positions(box(WHOLE, "."))), device.createBuffer({ data })];
      render([[pipeline({ ...SHAPES, vertexBuffers: layouts }), { count: 6, vertexBuffers }]]);
      assertEquals([...await target.read()].slice(0, 4), pixel, format);
    }
  });

  vulkanTest("are read as single integers", async ({ open }) => {
    const { device, target, pipeline, render } = canvas(open(), { height: 1 });
    const attributes = [{ location: 0, format: "uint32" }, { location: 1, format: "sint32" }];
    const options = { vertex: shader("columns.vert"), topology: "point-list", vertexBuffers: [{ attributes }] };
    const vertexBuffers = [device.createBuffer({ data: Int32Array.of(7, -9) })];
    render([[pipeline({ ...SHAPES, ...options }), { count: 1, vertexBuffers }]]);
    await assertPicture(target, "(7,0,9,0)...");
  });

  // A line leaves out its last pixel, so each ends beyond the target or where the next begins.
  const TOPOLOGIES = {
    "triangle-strip": [[[1, 0], [1, 2], [4, 0], [4, 2]], ".WWW .WWW .... ...."],
    "line-list": [[[-1, 0.5], [5, 0.5], [-1, 2.5], [5, 2.5]], "WWWW .... WWWW ...."],
    "line-strip": [[[-1, 0.5], [2.5, 0.5], [2.5, 5]], "WWW. ..W. ..W. ..W."],
    "point-list": [[[0.5, 0.5], [2.5, 1.5], [3.5, 3.5]], "W... ..W. .... ...W"],
  };
  for (const [topology, [points, picture]] of Object.entries(TOPOLOGIES)) {
    vulkanTest(`make a ${topology}`, async ({ open }) => {
      const { target, render, shape } = canvas(open());
      render([shape(vertices(points, "W"), { topology })]);
      await assertPicture(target, picture);
    });
  }
});

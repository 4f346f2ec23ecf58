import { describe } from "@std/testing/bdd";
import { shader, vulkanTest } from "../support/harness.ts";
import { refuses, refusesAsync } from "../support/refusal.ts";
import {
  assertPicture,
  box,
  canvas,
  covering,
  disposed,
  POSITION,
  refusesEach,
  SHAPES,
  TINT,
  WHOLE,
} from "./canvas.ts";

const { BadResource, NotSupported } = Deno.errors;

describe("drawing refuses", () => {
  vulkanTest("a bad image", async ({ open }) => {
    const device = open();
    refuses(() => device.createImage(), TypeError, "options must be an object");
    refusesEach((options) => device.createImage({ width: 2, height: 2, ...options }), [
      [{ width: undefined }, TypeError, "width"],
      [{ width: 0 }, RangeError, "width", "got 0"],
      [{ height: 1.5 }, RangeError, "height"],
      [{ height: device.physicalDevice.limits.maxImageDimension2D + 1 }, RangeError, "height"],
      [{ format: "rgb8" }, TypeError, "format", '"rgba8unorm"'],
      [{ filter: "cubic" }, TypeError, "filter"],
      [{ wrap: "toString" }, TypeError, "wrap"],
      [{ depth: 1 }, TypeError, "depth must be a boolean"],
      [{ data: [0] }, TypeError, "data must be a typed array"],
      [{ data: new Uint8Array(16), format: "r8unorm" }, RangeError, "4 bytes long, got 16"],
      [{ mips: true }, TypeError, "mips"],
    ]);
    const image = device.createImage({ width: 2, height: 2 });
    refuses(() => image.write(new Uint8Array(15)), RangeError, "16 bytes long, got 15");
    await refusesAsync(() => image.read({ signal: {} }), TypeError, "AbortSignal");
    await refusesAsync(() => image.read({ offset: 4 }), TypeError, "offset");
  });

  vulkanTest("a bad pipeline", ({ open }) => {
    const { device, pipeline } = canvas(open());
    refusesEach((options) => pipeline({ ...SHAPES, ...options }), [
      [{ target: undefined }, TypeError, "an image or a swapchain"],
      [{ target: canvas(open()).target }, TypeError, "another device"],
      [{ target: disposed(canvas(device).target) }, BadResource, "image has been disposed"],
      [{ vertex: undefined }, TypeError, "vertex shader"],
      [{ vertex: SHAPES.fragment }, TypeError, "vertex shader"],
      [{ fragmentEntryPoint: "other" }, TypeError, "fragment shader", "other"],
      [
        { fragment: shader("sample.frag"), vertex: shader("cover.vert"), topology: "point-list" },
        TypeError,
        "gl_PointSize",
      ],
      [{ vertex: shader("cover.vert") }, TypeError, '"shade", 4 × float at location 0', "writes 2 × float"],
      [{ fragment: shader("integer.frag") }, TypeError, "colour of floats"],
      [{ fragment: shader("store.frag") }, NotSupported, "fragmentStoresAndAtomics: true"],
      [{ topology: "triangle-fan" }, TypeError, "topology"],
      [{ cull: "both" }, TypeError, "cull"],
      [{ blend: true }, TypeError, "blend"],
      [{ depth: true }, TypeError, "depth must be"],
      [{ depth: "test" }, TypeError, "no depth buffer"],
      [{ samples: 4 }, TypeError, "samples"],
      [{ depthBias: NaN }, RangeError, "depthBias"],
      [{ depthBiasSlopeScale: "1" }, TypeError, "depthBiasSlopeScale"],
    ]);
  });

  for (const [apiVersion, allowed] of [["1.2", false], ["1.3", true]]) {
    vulkanTest(
      `an output wider than its input ${allowed ? "no longer " : ""}on Vulkan ${apiVersion}`,
      { apiVersion },
      ({ open }) => {
        const create = () => canvas(open()).pipeline({ ...SHAPES, fragment: shader("sample.frag") });
        if (allowed) create();
        else refuses(create, TypeError, "2 × float at location 0", "writes 4 × float");
      },
    );
  }

  vulkanTest("a bad vertex layout", ({ open }) => {
    const { pipeline } = canvas(open());
    refusesEach((vertexBuffers) => pipeline({ ...SHAPES, vertexBuffers }), [
      [{}, TypeError, "vertexBuffers must be an array"],
      [[], TypeError, 'no attribute for the vertex shader\'s float input "position" at location 0'],
      [[null], TypeError, "vertexBuffers[0] must be an object"],
      [[{}], TypeError, "attributes must be an array"],
      [Array(999).fill({ attributes: [] }), RangeError, "vertexBuffers.length"],
    ]);
    refusesEach((layout) => pipeline({ ...SHAPES, vertexBuffers: [{ attributes: [POSITION, TINT], ...layout }] }), [
      [{ stride: 24 }, RangeError, "stride", "from 28"],
      [{ stride: 30 }, RangeError, "multiple of 4"],
      [{ stride: 1 << 20 }, RangeError, "stride"],
      [{ step: "index" }, TypeError, "step"],
      ...[
        [{ location: 0 }, TypeError, "two attributes have location 0"],
        [{ location: 999 }, RangeError, "attributes[1].location"],
        [{ format: "float64" }, TypeError, "attributes[1].format"],
        [{ format: "uint32x4" }, TypeError, '"uint32x4" does not suit'],
        [{ offset: 14 }, RangeError, "multiple of 4"],
        [{ offset: -4 }, RangeError, "offset"],
        [{ size: 4 }, TypeError, "size"],
      ].map(([tint, ...error]) => [{ attributes: [POSITION, { ...TINT, ...tint }] }, ...error]),
    ]);
  });

  vulkanTest("a bad draw, and submits nothing of its pass", async ({ open }) => {
    const { device, target, floats, pipeline, render, shape } = canvas(open(), { height: 1 });
    const [paint, draw] = shape(box(WHOLE, "R"));
    const indexBuffer = device.createBuffer({ data: new Uint16Array(6) });
    refusesEach((options) => render([[paint, draw], [paint, { ...draw, ...options }]]), [
      [{ count: undefined }, TypeError, "count"],
      [{ count: -1 }, RangeError, "count"],
      [{ first: 2 ** 32 - 1 }, RangeError, "count"],
      [{ instances: 0.5 }, RangeError, "instances"],
      [{ firstInstance: 2 ** 32 }, RangeError, "firstInstance"],
      [{ first: 1 }, RangeError, "reads 196 bytes of vertexBuffers[0], which has 168"],
      [{ vertexBuffers: [] }, TypeError, "an array of the pipeline's 1"],
      [{ vertexBuffers: [new Float32Array(42)] }, TypeError, "must be a buffer"],
      [{ vertexBuffers: [disposed(floats([0]))] }, BadResource, "buffer has been disposed"],
      [{ vertexBuffers: [canvas(open()).floats([0])] }, TypeError, "another device"],
      [{ vertexBuffers: [floats([0])], indexBuffer, indexFormat: "uint16" }, RangeError, "reads 28 bytes"],
      [{ indexBuffer }, TypeError, "indexFormat must be"],
      [{ indexBuffer, indexFormat: "uint16", first: 1 }, RangeError, "reads 14 bytes of indexBuffer"],
      [{ indexBuffer, indexFormat: "uint32" }, RangeError, "reads 24 bytes of indexBuffer"],
      [{ indexBuffer: null }, TypeError, "indexBuffer must be a buffer"],
      [{ indexBuffer, indexFormat: "uint8" }, TypeError, "indexFormat"],
      [{ indexFormat: "uint16" }, TypeError, "indexBuffer must be a buffer"],
      [{ pushConstants: new Uint8Array(4) }, RangeError, "pushConstants"],
      [{ vertices: 3 }, TypeError, "vertices"],
    ]);

    const [sample, pushConstants] = [pipeline(covering("sample.frag")), Float32Array.of(1)];
    const perInstance = pipeline({ ...SHAPES, vertexBuffers: [{ step: "instance", attributes: [POSITION, TINT] }] });
    refusesEach((bad) => render([[paint, draw], bad]), [
      [[device.createComputePipeline({ code: shader("add.comp") }), draw], TypeError, "a graphics pipeline"],
      [[disposed(pipeline(SHAPES)), draw], BadResource, "pipeline has been disposed"],
      [[canvas(device, { depth: true }).pipeline(SHAPES), draw], TypeError, '"rgba8unorm" with depth'],
      [[canvas(device, { format: "r8unorm" }).pipeline(SHAPES), draw], TypeError, 'made for "r8unorm"'],
      [[perInstance, { ...draw, firstInstance: 3, instances: 4 }], RangeError, "reads 196 bytes"],
      [[sample, { count: 3, pushConstants }], TypeError, "images[0] is missing"],
      [[sample, { count: 3, pushConstants, images: [indexBuffer] }], TypeError, "must be an image"],
      [[sample, { count: 3, pushConstants, images: [target] }], TypeError, "sampled while it is drawn into"],
      [[sample, { count: 3, images: [canvas(device).target] }], TypeError, "pushConstants is missing"],
    ]);
    await assertPicture(target, "....");
    render([[paint, draw]]);
    await assertPicture(target, "RRRR");
  });

  vulkanTest("a bad pass", ({ open }) => {
    const { device, target, render, shape } = canvas(open());
    refusesEach((options) => render([], options), [
      [{ clear: [0, 0, 0] }, TypeError, "[red, green, blue, alpha]"],
      [{ clear: [0, 0, 0, NaN] }, RangeError, "each channel of clear"],
      [{ color: [0, 0, 0, 0] }, TypeError, "color"],
    ]);
    const draw = shape(box(WHOLE, "R"));
    const escape = (commands) => {
      let kept;
      commands.render(target, (pass) => kept = pass);
      kept.draw(...draw);
    };
    refusesEach((record) => device.queue.submit(record), [
      [(commands) => commands.render({}, () => {}), TypeError, "an image or a swapchain"],
      [(commands) => commands.render(target), TypeError, "draw must be a function"],
      [(commands) => commands.render(target, async () => {}), TypeError, "must not be async"],
      [
        (commands) => commands.render(target, () => commands.render(target, () => {})),
        TypeError,
        "inside a render pass",
      ],
      [escape, TypeError, "only inside its own callback"],
    ]);
  });

  const FAMILIES = { queueFamilies: [{}, { flags: ["compute"] }, { flags: ["transfer"] }] };
  vulkanTest("a queue that cannot do it", FAMILIES, ({ open }) => {
    const { pipeline, render } = canvas(open({ queues: [{ family: 1 }] }));
    refuses(() => pipeline(SHAPES), NotSupported, '"graphics" capability');
    refuses(() => render([]), NotSupported, '"graphics" capability');
    refuses(() => canvas(open({ queues: [{ family: 2 }] })), NotSupported, "no queue that draws or computes");
  });
});

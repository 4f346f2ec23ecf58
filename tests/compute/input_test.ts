// Every option of instances, devices, buffers, pipelines and commands, against every kind of wrong value.
import { assertEquals } from "@std/assert";
import { describe } from "@std/testing/bdd";
import { createInstance, openDevice } from "../../mod.ts";
import { show } from "../../api/core/show.ts";
import { Extent2D } from "../../structs/vulkan.ts";
import { shader, vulkanTest } from "../support/harness.ts";
import { layerCounts } from "../support/layer.ts";
import { refusesAsync } from "../support/refusal.ts";
import { rig } from "./rig.ts";

// A kind of field is the wrong values for it, each with its error and what that says is allowed.
const wrong = (type, allowed, ...values) => values.map((value) => ({ value, type, allowed }));
const numeric = (allowed, ...outside) => [
  ...wrong(RangeError, allowed, NaN, Infinity, -Infinity, 2 ** 53, ...outside),
  ...wrong(TypeError, allowed, null, 1n, [1], true),
];
const integer = (min, max) => [
  ...numeric(`an integer from ${min} to ${max}`, min - 1, max + 1, min + 0.5),
  ...wrong(TypeError, "an integer", "1", Symbol("one")),
];
const choice = (allowed) => wrong(TypeError, allowed, "HIGH", "constructor", "", 1, null);
const FLAG = wrong(TypeError, "a boolean", 1, null, {});
const TEXT = wrong(TypeError, "no NUL in it", "a\0b", "\ud800", 1, null);
const ARRAY = wrong(TypeError, "an array", "one", {}, null);
const OBJECT = wrong(TypeError, "an object", 1, "text", [], null);
const STRUCT = wrong(TypeError, "a struct that has an sType", {}, new Uint8Array(24), Extent2D.create(), null);
const BYTES = wrong(TypeError, "a typed array, a DataView or an ArrayBuffer", [1, 2, 3, 4], "text", 4, null);
const BUFFER = wrong(TypeError, "a buffer", new Uint8Array(4), {}, 1n, null, undefined);
const PRIORITY = choice('"low", "medium", "high" or "realtime"');

/** Options that hold `value` at a path such as `queues[0].family`. */
function nest(path, value) {
  return path.split(/\.|(?=\[)/).reduceRight((inner, key) => key === "[0]" ? [inner] : { [key]: inner }, value);
}

/** A row for each option of `call`, and for the options as a whole. */
function options(call, fields) {
  return [
    ["options", call, OBJECT],
    ["each key of options", (key) => call({ [key]: 1 }), wrong(TypeError, '"', "sise")],
    ...Object.entries(fields).map(([path, kind]) => [path, (value) => call(nest(path, value)), kind]),
  ];
}

const LOADER = { loader: TEXT, validation: FLAG, layers: ARRAY, "layers[0]": TEXT, applicationName: TEXT };
const EXTENDING = { extensions: ARRAY, "extensions[0]": TEXT, next: ARRAY, "next[0]": STRUCT };
const DEVICE = {
  ...EXTENDING,
  priority: PRIORITY,
  priorityFallback: FLAG,
  antiLag: FLAG,
  features: OBJECT,
  "features.shaderInt64": FLAG,
  queues: ARRAY,
  "queues[0]": OBJECT,
  "queues[0].capabilities": ARRAY,
  "queues[0].priority": PRIORITY,
  "queues[0].localPriority": numeric("a number from 0 to 1", -0.1, 1.1),
  "queues[0].family": integer(0, 2 ** 32 - 1),
  "queues[0].next[0]": STRUCT,
};

/** `base` with the options under test laid over it, unless they are not an object at all. */
const over = (base, value) => value?.constructor === Object ? { ...base, ...value } : value;

const CALLS = {
  createInstance: ({ layers }) => [
    ...options((value) => createInstance(over({ layers }, value)), { ...LOADER, ...EXTENDING, presentation: FLAG }),
    ["presentation", (presentation) => createInstance({ presentation }), wrong(TypeError, '"wayland"', "X11")],
  ],
  openDevice: ({ layers }) =>
    options((value) => openDevice(over({ layers }, value)), {
      ...LOADER,
      ...DEVICE,
      physicalDevice: numeric("an integer from 0", -1, 0.5),
    }),
  createDevice: ({ gpu: { createDevice } }) => [
    ...options(createDevice, DEVICE),
    ["each key of options", (key) => createDevice({ [key]: 0 }), wrong(TypeError, '"queues"', "physicalDevice")],
    [
      "each key of features",
      (key) => createDevice({ features: { [key]: true } }),
      wrong(TypeError, "shaderInt8", "int8"),
    ],
    ["each key of queues[0]", (key) => createDevice({ queues: [{ [key]: 2 }] }), wrong(TypeError, "family", "count")],
    ["capabilities", (name) => createDevice({ queues: [{ capabilities: [name] }] }), choice('"compute" or "transfer"')],
  ],
  getProcAddress: ({ vulkan, device }) =>
    [vulkan, device].map((source) => ["name", (name) => source.getProcAddress(name), TEXT]),
  createBuffer: ({ device, limits }) =>
    options((value) => device.createBuffer(over({ data: new Uint8Array(4) }, value)), {
      size: integer(4, limits.maxBufferSize),
      data: BYTES,
    }),
  write: ({ buffer }) => [
    ...options((value) => buffer.write(new Uint8Array(), value), { offset: integer(0, 16) }),
    ["data", (data) => buffer.write(data), BYTES],
  ],
  read: ({ buffer }) =>
    options((value) => buffer.read(over({ offset: 4 }, value)), {
      offset: integer(0, 16),
      size: integer(0, 12),
      signal: wrong(TypeError, "an AbortSignal", new AbortController(), null),
    }),
  createComputePipeline: ({ device }) =>
    options((value) => device.createComputePipeline(over({ code: shader("add.comp") }, value)), { entryPoint: TEXT }),
  submit: ({ submit }) => [
    ["record", submit, wrong(TypeError, "a function", undefined, null, [])],
    ["each object", (object) => submit((commands) => commands.use(object)), BUFFER],
  ],
  dispatch: ({ submit, pipeline, buffer, run, limits }) => {
    const valid = { buffers: [buffer], pushConstants: new Uint32Array(1), groups: [1] };
    const dispatch = (value, target = pipeline) => submit((commands) => commands.dispatch(target, over(valid, value)));
    const alongAxis = (
      most,
      axis,
    ) => [`groups[${axis}]`, (n) => dispatch({ groups: [1, 1, 1].with(axis, n) }), integer(0, most)];
    return [
      ...options(dispatch, {
        pushConstants: BYTES,
        groups: wrong(TypeError, "one to three", 64, [], [1, 1, 1, 1], undefined),
      }),
      ...limits.maxComputeWorkGroupCount.map(alongAxis),
      ["pipeline", (target) => dispatch({}, target), wrong(TypeError, "a compute pipeline", buffer, null)],
      ["buffers[0]", (buffer) => run({ buffer }), BUFFER],
      ["buffers[0].offset", (offset) => run({ buffer, offset }), integer(0, 15)],
      ["buffers[0].size", (size) => run({ buffer, size }), integer(1, 16)],
      ["each key of buffers[0]", (key) => run({ buffer, [key]: 4 }), wrong(TypeError, '"size"', "length")],
    ];
  },
  copy: ({ submit, buffer, small }) => {
    const copy = (...args) => submit((commands) => commands.copy(...args));
    const fields = { sourceOffset: integer(0, 8), destinationOffset: integer(0, 16), size: integer(0, 8) };
    return [
      ...options((value) => copy(small, buffer, value), fields),
      ["size", (size) => copy(buffer, small, { size, destinationOffset: 2 }), integer(0, 6)],
      ["source", (source) => copy(source, buffer), BUFFER],
      ["destination", (destination) => copy(buffer, destination), BUFFER],
    ];
  },
};

/** Runs `body` with one of each object, and asserts that it made and submitted nothing. */
function refusalTest(name, body) {
  vulkanTest(name, async ({ instance, layers }) => {
    const vulkan = instance();
    const [gpu] = vulkan.physicalDevices;
    const made = rig(gpu.createDevice());
    const [buffer, small] = [16, 8].map((size) => made.device.createBuffer({ size }));
    const effects = () =>
      Object.entries(layerCounts()).filter(([name]) => /(Instance|Device|eBuffer|Submit)$/.test(name));
    const before = effects();
    await body({ ...made, layers, vulkan, gpu, limits: gpu.limits, buffer, small });
    assertEquals(effects(), before);
  });
}

describe("the field, what is allowed and the value are named by", () => {
  for (const [name, rows] of Object.entries(CALLS)) {
    refusalTest(name, async (objects) => {
      for (const [field, call, kind] of rows(objects)) {
        for (const { value, type, allowed } of kind) {
          await refusesAsync(() => call(value), type, `${field} must be`, allowed, `got ${show(value)}`);
        }
      }
    });
  }
});

refusalTest("values that are wrong only together are refused", async ({ gpu, device, buffer, small, submit }) => {
  const copy = (...args) => () => submit((commands) => commands.copy(...args));
  const cases = [
    [() => gpu.createDevice({ queues: [] }), RangeError, "queues must hold at least one"],
    [() => device.createBuffer({}), TypeError, "size must be an integer from 1"],
    [() => device.createBuffer({ data: new Uint8Array() }), RangeError, "got 0"],
    [() => buffer.write(new Uint8Array(4), { offset: 13 }), RangeError, "4 bytes at offset 13 do not fit in its 16"],
    [copy(buffer, small), RangeError, "size must be an integer from 0 to 8, got 16"],
    [copy(buffer, buffer, { sourceOffset: 3, size: 4 }), RangeError, "offsets 3 and 0 of one buffer overlap"],
    [copy(buffer, buffer, { destinationOffset: 3, size: 4 }), RangeError, "overlap"],
  ];
  for (const [call, ...error] of cases) await refusesAsync(call, ...error);
});

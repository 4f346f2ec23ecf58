// The slips that a newcomer makes, each of which must be told what it really gave.
import { assert } from "@std/assert";
import { canvas, SHAPES } from "../drawing/canvas.ts";
import { vulkanTest } from "../support/harness.ts";
import { refuses } from "../support/refusal.ts";
import { rig } from "./rig.ts";

vulkanTest("an error names what was really given", ({ open }) => {
  const { device, pipeline: compute, submit, words } = rig(open());
  const { target, pipeline, render } = canvas(device);
  const buffer = words(1);
  const dispatch = (options) => submit((commands) => commands.dispatch(compute, { groups: [1], ...options }));
  const MISTAKES = [
    [() => render([], { clear: [1, 0, 0] }), "clear must be [red, green, blue, alpha], got 3 numbers"],
    [() => render([], { clear: { r: 1, g: 0, b: 0, a: 1 } }), "got { r, g, b, a }"],
    [() => render([], [0, 0, 0, 1]), "options must be an object, got 4 numbers"],
    [() => dispatch({ groups: [] }), "groups must be an array of one to three counts, got an empty array"],
    [() => dispatch({ buffers: [target] }), "buffers[0] must be a buffer", "got an Image"],
    [() => dispatch({ buffers: buffer }), "buffers must be", "got a Buffer"],
    [() => dispatch({ buffers: [buffer], pushConstants: [1] }), "got an array of 1 number"],
    [() => submit((commands) => commands.copy(buffer, compute)), "a buffer or an image, got a ComputePipeline"],
    [() => submit((commands) => commands.render(buffer, () => {})), "target must be", "got a Buffer"],
    [() => submit((commands) => commands.dispatch(pipeline(SHAPES), {})), "got a GraphicsPipeline"],
    [() => device.createBuffer(new Float32Array(4)), "options must be an object, got a Float32Array"],
    [() => device.createBuffer(new ArrayBuffer(4)), "options must be an object, got an ArrayBuffer"],
    [() => device.createImage(buffer), "options must be an object, got a Buffer"],
    [() => device.createSampler(target), "options must be an object, got an Image"],
    [() => device.createComputePipeline(Promise.resolve()), "options must be an object, got a Promise"],
    [() => device.createComputePipeline({ code: Promise.resolve() }), "code is a Promise"],
    [() => device.createComputePipeline({ code: "add.comp.spv" }), "code", '"add.comp.spv"'],
    [() => pipeline({ ...SHAPES, fragment: undefined }), "fragment must be", "got undefined"],
    [() => pipeline({ ...SHAPES, vertex: new URL("file:///a.spv") }), "vertex must be", "got the path"],
    [() => pipeline({ ...SHAPES, fragmentEntryPoint: 0 }), "fragmentEntryPoint must be", "got 0"],
  ];
  for (const [mistake, ...phrases] of MISTAKES) {
    const { message } = refuses(mistake, TypeError, ...phrases);
    assert(!/GLSL|glslang/.test(message), message);
  }
});

/**
 * Shaders that are written in the test that runs them.
 *
 * @module
 */

import { assert } from "@std/assert";
import { compile } from "../spirv/compile.ts";
import { shader } from "../support/harness.ts";

/** A compute shader that evaluates float expressions into the buffer at binding 9. */
export const evaluating = (declarations, expressions) =>
  compile(`${declarations}
    layout(binding = 9) buffer Results { float results[]; };
    void main() { ${expressions.map((expression, index) => `results[${index}] = ${expression};`).join(" ")} }`);

/** Makes a function that takes bindings, submits at once, and resolves to the values of the GLSL `expressions`. */
export function probe(device, declarations, expressions, options) {
  const pipeline = device.createComputePipeline({ code: evaluating(declarations, expressions), ...options });
  const results = device.createBuffer({ size: 4 * expressions.length });
  return (bindings = {}) => {
    const buffers = { ...bindings.buffers, 9: results };
    device.queue.submit((commands) => commands.dispatch(pipeline, { ...bindings, buffers, groups: [1] }));
    return floatsOf(results);
  };
}

/** The options of a pipeline that runs this GLSL on every pixel, when it draws 3 vertices. */
export const coveringWith = (source) => ({
  vertex: shader("cover.vert"),
  fragment: compile(source, { stage: "fragment" }),
});

/** Runs a tool on some files, and gives the file that it writes. */
function convert(tool, args, inputs) {
  const cwd = Deno.makeTempDirSync();
  try {
    inputs.forEach((bytes, index) => Deno.writeFileSync(`${cwd}/${index}`, bytes));
    const { success, stdout, stderr } = new Deno.Command(tool, {
      args: [...args, ...Object.keys(inputs), "-o", "out"],
      cwd,
    }).outputSync();
    assert(success, new TextDecoder().decode(Uint8Array.of(...stdout, ...stderr)));
    return Deno.readFileSync(`${cwd}/out`);
  } finally {
    Deno.removeSync(cwd, { recursive: true });
  }
}

export const compileHlsl = (fragment) =>
  convert("glslangValidator", ["-V", "-D", "-S", "frag", "-e", "main"], [new TextEncoder().encode(fragment)]);

/** One module with the entry points of several. */
export const link = (modules) => convert("spirv-link", ["--target-env", "vulkan1.0"], modules);

export const floatsOf = async (resource, options) => [...new Float32Array((await resource.read(options)).buffer)];

/** An image of exact values, one pixel in size unless the options say otherwise. */
export const floatImage = (device, values, options) =>
  device.createImage({ width: 1, height: 1, format: "r32float", data: Float32Array.from(values), ...options });

export const counting = (length, first = 1) => Array.from({ length }, (_, index) => first + index);

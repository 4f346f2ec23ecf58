import { assertMatch, assertThrows } from "@std/assert";
import { reflect } from "../../spirv/reflect.ts";

const SUFFIXES = { compute: "comp", vertex: "vert", fragment: "frag" };

/** Runs a tool that turns one file into another, or with no `output` only judges it. */
function convert(tool, args, input, output = ["-o", "out"]) {
  const directory = Deno.makeTempDirSync();
  try {
    Deno.writeFileSync(`${directory}/in`, typeof input === "string" ? new TextEncoder().encode(input) : input);
    const { success, stdout, stderr } = new Deno.Command(tool, { args: [...args, ...output, "in"], cwd: directory })
      .outputSync();
    if (!success) throw new Error(`${tool}: ${new TextDecoder().decode(stdout)}${new TextDecoder().decode(stderr)}`);
    return Deno.readFileSync(`${directory}/${output.at(-1) ?? "in"}`);
  } finally {
    Deno.removeSync(directory, { recursive: true });
  }
}

export function compile(source, { stage = "compute", target = "vulkan1.0", flags = [], version = 450 } = {}) {
  const args = ["-V", "--target-env", target, "-S", SUFFIXES[stage] ?? stage, ...flags];
  return convert("glslangValidator", args, `#version ${version}\n${source}`);
}

export function optimize(code, flags = ["-O"]) {
  return convert("spirv-opt", flags, code);
}

export function assemble(source, target = "spv1.3") {
  return convert("spirv-as", ["--target-env", target], source);
}

/** Returns the module, unless spirv-val finds fault with it. */
export function validate(code) {
  return convert("spirv-val", [], code, []);
}

/** One shader as each version of Vulkan would have it, plain and optimised. */
export function variants(source, stage = "compute") {
  return ["vulkan1.0", "vulkan1.1", "vulkan1.2", "vulkan1.3"].flatMap((target) => {
    const code = compile(source, { stage, target });
    return [code, optimize(code)];
  });
}

export function read(code, stage = "compute", entryPoint = undefined, constants = {}) {
  return reflect(code, { stage, entryPoint, constants, action: "test" });
}

export function assertRefuses(action, pattern, type = TypeError) {
  const { message } = assertThrows(action, type);
  assertMatch(message, /^Cannot test: /);
  assertMatch(message, pattern);
}

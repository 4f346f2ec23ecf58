import type { ShaderVariable } from "../../spirv/shader.ts";
import * as Vk from "../../structs/vulkan.ts";
import type { Check } from "../core/check.ts";
import type { Limits } from "../driver/info.ts";

/** The format of a vertex attribute, named as in WebGPU. */
export type VertexFormat =
  | `${"float32" | "uint32" | "sint32"}${"" | "x2" | "x3" | "x4"}`
  | "float16x2"
  | "float16x4"
  | "unorm8x4"
  | "snorm8x4"
  | "uint8x4"
  | "uint16x4";

/** One input of a vertex shader. */
export interface VertexAttribute {
  /** Its `layout(location = …)`. */
  readonly location: number;
  /** How it is stored. */
  readonly format: VertexFormat;
  /** Its first byte in a vertex, a multiple of 4. By default, it follows the attribute before it. */
  readonly offset?: number;
}

/** How one vertex buffer is laid out. */
export interface VertexBufferLayout {
  /** What a vertex holds. */
  readonly attributes: readonly VertexAttribute[];
  /** The bytes from one vertex to the next, a multiple of 4. By default, where the last attribute ends. */
  readonly stride?: number;
  /** Whether it moves on with each vertex, the default, or with each instance. */
  readonly step?: "vertex" | "instance";
}

/** What a draw needs to know of a vertex buffer's layout. */
export interface VertexStream {
  /** Its place in the options of a draw, for errors. */
  readonly field: string;
  readonly stride: number;
  /** The bytes read from each element. */
  readonly extent: number;
  readonly perInstance: boolean;
}

const FORMATS: Record<VertexFormat, [code: number, bytes: number, type: ShaderVariable["type"]]> = {
  float32: [Vk.FORMAT_R32_SFLOAT, 4, "float"],
  float32x2: [Vk.FORMAT_R32G32_SFLOAT, 8, "float"],
  float32x3: [Vk.FORMAT_R32G32B32_SFLOAT, 12, "float"],
  float32x4: [Vk.FORMAT_R32G32B32A32_SFLOAT, 16, "float"],
  float16x2: [Vk.FORMAT_R16G16_SFLOAT, 4, "float"],
  float16x4: [Vk.FORMAT_R16G16B16A16_SFLOAT, 8, "float"],
  unorm8x4: [Vk.FORMAT_R8G8B8A8_UNORM, 4, "float"],
  snorm8x4: [Vk.FORMAT_R8G8B8A8_SNORM, 4, "float"],
  uint8x4: [Vk.FORMAT_R8G8B8A8_UINT, 4, "uint"],
  uint16x4: [Vk.FORMAT_R16G16B16A16_UINT, 8, "uint"],
  uint32: [Vk.FORMAT_R32_UINT, 4, "uint"],
  uint32x2: [Vk.FORMAT_R32G32_UINT, 8, "uint"],
  uint32x3: [Vk.FORMAT_R32G32B32_UINT, 12, "uint"],
  uint32x4: [Vk.FORMAT_R32G32B32A32_UINT, 16, "uint"],
  sint32: [Vk.FORMAT_R32_SINT, 4, "int"],
  sint32x2: [Vk.FORMAT_R32G32_SINT, 8, "int"],
  sint32x3: [Vk.FORMAT_R32G32B32_SINT, 12, "int"],
  sint32x4: [Vk.FORMAT_R32G32B32A32_SINT, 16, "int"],
};
const STEPS = { vertex: Vk.VERTEX_INPUT_RATE_VERTEX, instance: Vk.VERTEX_INPUT_RATE_INSTANCE };

/** Matches the layouts of the vertex buffers to the inputs of the vertex shader. */
export function describeVertexInput(
  layouts: readonly VertexBufferLayout[],
  { inputs, limits }: { inputs: readonly ShaderVariable[]; limits: Limits },
  check: Check,
): { info: Uint8Array<ArrayBuffer>; streams: VertexStream[] } {
  check.integer("vertexBuffers.length", check.array("vertexBuffers", layouts).length, 0, limits.maxVertexInputBindings);
  const aligned = (field: string, value: number, min: number, max: number) => {
    if (check.integer(field, value, min, max) % 4 === 0) return value;
    throw check.outOfRange(`${field} must be a multiple of 4, got ${value}`);
  };
  const given = new Map<number, { binding: number; offset: number; format: VertexFormat }>();
  const bindings = Array.from(layouts, (layout, binding) => {
    const field = `vertexBuffers[${binding}]`;
    check.keys(field, layout, ["attributes", "stride", "step"]);
    let [next, extent] = [0, 0];
    for (const [index, attribute] of check.array(`${field}.attributes`, layout.attributes).entries()) {
      const name = `${field}.attributes[${index}]`;
      const { location, format, offset = next } = check.keys(name, attribute, ["location", "format", "offset"]);
      check.integer(`${name}.location`, location, 0, limits.maxVertexInputAttributes - 1);
      if (given.has(location)) throw check.misuse(`two attributes have location ${location}`);
      const [, bytes] = check.choice(`${name}.format`, format, FORMATS);
      next = aligned(`${name}.offset`, offset, 0, limits.maxVertexInputAttributeOffset) + bytes;
      extent = Math.max(extent, next);
      given.set(location, { binding, offset, format });
    }
    const stride = aligned(`${field}.stride`, layout.stride ?? extent, extent, limits.maxVertexInputBindingStride);
    return { binding, stride, extent, inputRate: check.choice(`${field}.step`, layout.step ?? "vertex", STEPS) };
  });

  const attributes = inputs.map(({ location, name, type }) => {
    const role = `the vertex shader's ${type} input${name && ` "${name}"`} at location ${location}`;
    const attribute = given.get(location);
    if (!attribute) throw check.misuse(`vertexBuffers has no attribute for ${role}`);
    const [format, , givenType] = FORMATS[attribute.format];
    if (givenType !== type) throw check.misuse(`the format "${attribute.format}" does not suit ${role}`);
    return { ...attribute, location, format };
  });
  const info = Vk.PipelineVertexInputStateCreateInfo.create({
    vertexBindingDescriptionCount: bindings.length,
    pVertexBindingDescriptions: Vk.VertexInputBindingDescription.array(
      bindings.map(({ binding, stride, inputRate }) => ({ binding, stride, inputRate })),
    ),
    vertexAttributeDescriptionCount: attributes.length,
    pVertexAttributeDescriptions: Vk.VertexInputAttributeDescription.array(attributes),
  });
  const streams = bindings.map(({ binding, stride, extent, inputRate }) => ({
    field: `vertexBuffers[${binding}]`,
    stride,
    extent,
    perInstance: inputRate === STEPS.instance,
  }));
  return { info, streams };
}

import { Dim, Op } from "./enums.ts";
import type { Instruction } from "./instruction.ts";
import type { Module } from "./module.ts";
import { Refusal } from "./refusal.ts";
import type { ImageDescriptor } from "./shader.ts";

/** The formats of storage images by number, named as in WebGPU. The first stands for any format. */
const FORMATS = `any
  rgba32float rgba16float r32float rgba8unorm rgba8snorm rg32float rg16float rg11b10ufloat r16float rgba16unorm
  rgb10a2unorm rg16unorm rg8unorm r16unorm r8unorm rgba16snorm rg16snorm rg8snorm r16snorm r8snorm
  rgba32sint rgba16sint rgba8sint r32sint rg32sint rg16sint rg8sint r16sint r8sint
  rgba32uint rgba16uint rgba8uint r32uint rgb10a2uint rg32uint rg16uint rg8uint r16uint r8uint r64uint r64sint`;

/** The shapes that the library has images of, by `Dim`: plain, then arrayed. */
const DIMENSIONS: Readonly<Record<number, ImageDescriptor["dimension"][]>> = {
  [Dim.TwoD]: ["2d", "2d-array"],
  [Dim.ThreeD]: ["3d"],
  [Dim.Cube]: ["cube", "cube-array"],
};

const UNBOUND_SHAPES: Readonly<Record<number, string>> = {
  [Dim.OneD]: "a 1D image, which the library does not have. Use a 2D image that is one pixel high",
  [Dim.Buffer]: "a texel buffer, which the library does not bind. Use a storage buffer",
  [Dim.SubpassData]: "an input attachment, and the library has no subpasses to fill one. " +
    "Draw the image in an earlier pass, and read it as a sampled image",
};

/** Reads an `OpTypeImage` or an `OpTypeSampledImage`. What its uses tell is left for the caller to fill in. */
export function readImageType(
  module: Module,
  type: Instruction,
  subject: string,
): Omit<ImageDescriptor, "set" | "binding" | "name" | "count"> {
  const image = type.op === Op.TypeSampledImage ? module.typeAt(type, 1) : type;
  const scalar = image?.op === Op.TypeImage ? module.typeAt(image, 1) : undefined;
  if (scalar?.op !== Op.TypeFloat && scalar?.op !== Op.TypeInt) {
    throw new Refusal(`${subject} is not an image of floats or integers, so the library cannot bind it`);
  }
  const [dim, arrayed, multisampled, sampled, format] = [2, 4, 5, 6, 7].map((index) => image!.operand(index));
  const dimension = DIMENSIONS[dim]?.[arrayed];
  if (!dimension) {
    throw new Refusal(`${subject} is ${UNBOUND_SHAPES[dim] ?? "an image of a shape that the library does not have"}`);
  }
  const kind = image !== type ? "combined-image" : sampled === 2 ? "storage-image" : "sampled-image";
  return {
    kind,
    dimension,
    multisampled: multisampled !== 0,
    type: scalar.op === Op.TypeFloat ? "float" : scalar.operand(2) ? "int" : "uint",
    format: kind === "storage-image" && format !== 0 ? FORMATS.split(/\s+/)[format] ?? `number ${format}` : undefined,
    compare: false,
    samplerCompare: false,
    reads: false,
    writes: false,
    atomics: false,
    samplers: [],
  };
}

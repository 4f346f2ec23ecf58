/** The shader stages that the library builds pipelines from. */
export type Stage = "compute" | "vertex" | "fragment";

/** Where a descriptor is bound. */
export interface Slot {
  set: number;
  binding: number;
}

interface DescriptorBase extends Slot {
  /** The name of the variable or its block. Empty if debug names were stripped. */
  name: string;
  /** The length of an array of descriptors, or else 1. */
  count: number;
}

export interface BufferDescriptor extends DescriptorBase {
  kind: "storage-buffer" | "uniform-buffer";
  /** The bytes of the block before any runtime array. */
  minSize: number;
}

export interface SamplerDescriptor extends DescriptorBase {
  kind: "sampler";
  /** Whether depths are compared through it. */
  compare: boolean;
}

export interface ImageDescriptor extends DescriptorBase {
  /** A combined image has a sampler at the same binding, whether the shader declares the two as one or apart. */
  kind: "sampled-image" | "combined-image" | "storage-image";
  dimension: "2d" | "2d-array" | "cube" | "cube-array" | "3d";
  multisampled: boolean;
  /** What its texels are read as. */
  type: "float" | "int" | "uint";
  /** The format that a storage image declares, named as in WebGPU. Undefined if any will do. */
  format: string | undefined;
  /** Whether its texels are compared as depths. */
  compare: boolean;
  /** Whether depths, its own or another image's, are compared through the sampler of a combined image. */
  samplerCompare: boolean;
  /** Whether a storage image is read. */
  reads: boolean;
  /** Whether a storage image is written. */
  writes: boolean;
  /** Whether a storage image has atomic operations done on it. */
  atomics: boolean;
  /** The samplers that it is read through. Empty if its texels are only fetched. */
  samplers: Slot[];
}

/** What a shader needs at one binding. */
export type Descriptor = BufferDescriptor | SamplerDescriptor | ImageDescriptor;

/** Values for specialization constants, by id or by name. */
export type ConstantValues = Readonly<Record<string | number, number | bigint | boolean | undefined>>;

/** A specialization constant: one whose value may be set when a pipeline is created. */
export interface ShaderConstant {
  id: number;
  /** Empty if debug names were stripped. */
  name: string;
  type: "bool" | "int" | "uint" | "float";
  /** Vulkan takes a boolean as 32 bits. */
  bits: number;
  /** The value that was given, as Vulkan takes it. Undefined if it keeps its default. */
  bytes: Uint8Array | undefined;
}

/** One location of a stage's inputs or outputs. A matrix, array or block takes several. */
export interface ShaderVariable {
  location: number;
  /** The name of the variable or its block. Empty if debug names were stripped. */
  name: string;
  type: "float" | "int" | "uint";
  components: number;
}

/** What one entry point of a SPIR-V module needs from a pipeline and a device, with its constants as given. */
export interface Shader {
  stage: Stage;
  /** A private, aligned, native-endian copy of the module, for the driver. */
  words: Uint32Array<ArrayBuffer>;
  /** The header's version word: 0x10300 for SPIR-V 1.3. */
  version: number;
  entryPoint: string;
  /** The capabilities of the whole module, which the device must support whichever entry point runs. */
  capabilities: number[];
  /** The SPIR-V extensions of the whole module. */
  extensions: string[];
  /** The descriptors that the entry point uses, sorted by set and binding, with the aliases of a binding merged. */
  descriptors: Descriptor[];
  /** The specialization constants of the whole module, sorted by id. */
  constants: ShaderConstant[];
  /** The end of the push-constant block, rounded up to 4; 0 if none is used. */
  pushConstantSize: number;
  /** `[1, 1, 1]` outside compute. */
  workgroupSize: [number, number, number];
  /** A lower bound on workgroup storage in bytes, as the driver chooses the padding. */
  sharedMemorySize: number;
  /** Sorted by location, without built-ins. */
  inputs: ShaderVariable[];
  /** Sorted by location, without built-ins. */
  outputs: ShaderVariable[];
  /** Whether it stores to `gl_PointSize`, which `gl_PerVertex` declares in any case. */
  writesPointSize: boolean;
  /** Whether it uses a storage buffer or image that is not read-only, which outside compute takes a device feature. */
  writesStorage: boolean;
}

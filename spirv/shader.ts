/** The shader stages that the library builds pipelines from. */
export type Stage = "compute" | "vertex" | "fragment";

/** A descriptor in set 0. */
export interface ShaderBinding {
  binding: number;
  /** The name of the variable or its block. Empty if debug names were stripped. */
  name: string;
  kind: "storage-buffer" | "uniform-buffer" | "sampled-image";
  /** The bytes of the block before any runtime array; 0 for an image. */
  minSize: number;
}

/** One location of a stage's inputs or outputs. A matrix, array or block takes several. */
export interface ShaderVariable {
  location: number;
  /** The name of the variable or its block. Empty if debug names were stripped. */
  name: string;
  type: "float" | "int" | "uint";
  components: number;
}

/** What one entry point of a SPIR-V module needs from a pipeline and a device. */
export interface Shader {
  /** A private, aligned, native-endian copy of the module, for the driver. */
  words: Uint32Array<ArrayBuffer>;
  /** The header's version word: 0x10300 for SPIR-V 1.3. */
  version: number;
  entryPoint: string;
  /** The capabilities of the whole module, which the device must support whichever entry point runs. */
  capabilities: number[];
  /** The SPIR-V extensions of the whole module. */
  extensions: string[];
  /** The descriptors that the entry point uses, sorted by binding, with the aliases of a binding merged. */
  bindings: ShaderBinding[];
  /** The end of the push-constant block, rounded up to 4; 0 if none is used. */
  pushConstantSize: number;
  /** With specialization constants at their defaults; `[1, 1, 1]` outside compute. */
  workgroupSize: [number, number, number];
  /** A lower bound on workgroup storage in bytes, as the driver chooses the padding. */
  sharedMemorySize: number;
  /** Sorted by location, without built-ins. */
  inputs: ShaderVariable[];
  /** Sorted by location, without built-ins. */
  outputs: ShaderVariable[];
  /** Whether it stores to `gl_PointSize`, which `gl_PerVertex` declares in any case. */
  writesPointSize: boolean;
  /** Whether it uses a storage buffer that is not read-only, which outside compute takes a device feature. */
  writesStorage: boolean;
}

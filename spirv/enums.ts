// The numbers that the reader needs from https://registry.khronos.org/SPIR-V/specs/unified1/SPIRV.html#Binary

/** Opcodes, without their `Op` prefix. */
export const Op = {
  Name: 5,
  Line: 8,
  Extension: 10,
  ExtInst: 12,
  MemoryModel: 14,
  EntryPoint: 15,
  ExecutionMode: 16,
  Capability: 17,
  TypeVoid: 19,
  TypeBool: 20,
  TypeInt: 21,
  TypeFloat: 22,
  TypeVector: 23,
  TypeMatrix: 24,
  TypeImage: 25,
  TypeSampler: 26,
  TypeSampledImage: 27,
  TypeArray: 28,
  TypeRuntimeArray: 29,
  TypeStruct: 30,
  TypePointer: 32,
  TypeFunction: 33,
  ConstantTrue: 41,
  ConstantFalse: 42,
  Constant: 43,
  ConstantComposite: 44,
  ConstantNull: 46,
  SpecConstantTrue: 48,
  SpecConstantFalse: 49,
  SpecConstant: 50,
  SpecConstantComposite: 51,
  SpecConstantOp: 52,
  Function: 54,
  FunctionParameter: 55,
  FunctionEnd: 56,
  FunctionCall: 57,
  Variable: 59,
  Load: 61,
  Store: 62,
  CopyMemory: 63,
  AccessChain: 65,
  InBoundsAccessChain: 66,
  ArrayLength: 68,
  Decorate: 71,
  MemberDecorate: 72,
  GroupDecorate: 74,
  GroupMemberDecorate: 75,
  VectorShuffle: 79,
  CompositeExtract: 81,
  CompositeInsert: 82,
  CopyObject: 83,
  SampledImage: 86,
  ImageSampleImplicitLod: 87,
  ImageWrite: 99,
  Image: 100,
  LoopMerge: 246,
  Label: 248,
  Switch: 251,
  ExecutionModeId: 331,
  GroupNonUniformElect: 333,
  GroupNonUniformQuadSwap: 366,
  TypeUntypedPointer: 4417,
  UntypedVariable: 4418,
  ConstantCompositeReplicate: 4461,
  SpecConstantCompositeReplicate: 4462,
  TypeAccelerationStructure: 5341,
} as const;

/** Whether an opcode declares a pointer type. */
export function isPointer(op: number | undefined): boolean {
  return op === Op.TypePointer || op === Op.TypeUntypedPointer;
}

/** Capabilities that the reader itself acts on. */
export const Capability = { Linkage: 5 } as const;

/** Where a variable lives. */
export const StorageClass = {
  UniformConstant: 0,
  Input: 1,
  Uniform: 2,
  Output: 3,
  Workgroup: 4,
  PushConstant: 9,
  AtomicCounter: 10,
  StorageBuffer: 12,
} as const;

/** Values of the `BuiltIn` decoration. */
export const BuiltIn = { PointSize: 1, WorkgroupSize: 25 } as const;

/** Modes of an entry point. */
export const ExecutionMode = { LocalSize: 17, LocalSizeId: 38 } as const;

/** Shapes of an image. */
export const Dim = { OneD: 0, TwoD: 1, ThreeD: 2, Cube: 3, Buffer: 5, SubpassData: 6 } as const;

// Unusual modules, each of which spirv-val must pass. The reader may refuse one, but for what it is and not as damaged.
import { assertObjectMatch } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { itOnCurrentStack } from "../support/harness.ts";
import { assemble, assertRefuses, compile, read, validate } from "./compile.ts";

/** A module from its sections, which may use a few common types. */
function build(
  { head = "", entry = 'GLCompute %main "main"', modes = "OpExecutionMode %main LocalSize 1 1 1", ...rest },
) {
  const { memory = "Logical", decorations = "", globals = "", body = "" } = rest;
  return validate(assemble(
    `OpCapability Shader
     ${head}
     OpMemoryModel ${memory} GLSL450
     ${entry && `OpEntryPoint ${entry}`}
     ${modes}
     ${decorations}
     %void = OpTypeVoid
     %signature = OpTypeFunction %void
     %uint = OpTypeInt 32 0
     %uint3 = OpTypeVector %uint 3
     %two = OpConstant %uint 2
     ${globals}
     %main = OpFunction %void None %signature
     %label = OpLabel
     ${body}
     OpReturn
     OpFunctionEnd`,
    "spv1.6",
  ));
}

const UNTYPED = 'OpCapability UntypedPointersKHR\nOpExtension "SPV_KHR_untyped_pointers"';
const ADDRESSES = "OpCapability PhysicalStorageBufferAddresses";

/** Each with what is read from it, or else the words of its refusal. */
const MODULES = {
  "has a name with the replacement character": [{ entry: 'GLCompute %main "a\ufffd"' }, { entryPoint: "a\ufffd" }],
  "is a library": [
    { head: "OpCapability Linkage", entry: "", modes: "" },
    /a library with no entry point/,
  ],
  "takes its workgroup size from a struct": [{
    modes: "OpExecutionModeId %main LocalSizeId %size %two %two",
    globals: `%pair = OpTypeStruct %uint %uint
      %both = OpSpecConstantComposite %pair %two %two
      %size = OpSpecConstantOp %uint CompositeExtract %both 1`,
  }, /workgroup size is missing or cannot be worked out/],
  "has an address as an input": [{
    head: ADDRESSES,
    memory: "PhysicalStorageBuffer64",
    entry: 'GLCompute %main "main" %in',
    decorations: "OpDecorate %in Location 3\nOpDecorate %in RestrictPointer",
    globals: `%address = OpTypePointer PhysicalStorageBuffer %uint
      %pointer = OpTypePointer Input %address
      %in = OpVariable %pointer Input`,
  }, /the input at location 3 is not made of numbers/],
};

const untypedBuffer = (body) => ({
  head: UNTYPED,
  entry: 'GLCompute %main "main" %buffer',
  decorations: "OpDecorate %buffer DescriptorSet 1\nOpDecorate %buffer Binding 2",
  globals: "%pointer = OpTypeUntypedPointerKHR StorageBuffer\n%buffer = OpUntypedVariableKHR %pointer StorageBuffer",
  body,
});

/** Those that older SPIR-V tools do not know. */
const NEW_MODULES = {
  "lists a variable that has no type": [untypedBuffer(""), { descriptors: [] }],
  "uses a variable that has no type": [
    untypedBuffer("OpStore %buffer %two"),
    /set 1, binding 2 is not declared as a buffer, an image or a sampler/,
  ],
  "has an untyped address in its push constants": [{
    head: `${ADDRESSES}\n${UNTYPED}`,
    memory: "PhysicalStorageBuffer64",
    entry: 'GLCompute %main "main" %push',
    decorations: "OpDecorate %block Block\nOpMemberDecorate %block 0 Offset 8",
    globals: `%address = OpTypeUntypedPointerKHR PhysicalStorageBuffer
      %block = OpTypeStruct %address
      %pointer = OpTypePointer PushConstant %block
      %push = OpVariable %pointer PushConstant`,
    body: "%value = OpLoad %block %push",
  }, { pushConstantSize: 16 }],
  "replicates its workgroup size": [{
    head: 'OpCapability ReplicatedCompositesEXT\nOpExtension "SPV_EXT_replicated_composites"',
    modes: "OpExecutionModeId %main LocalSizeId %size %two %two",
    globals: `%all = OpSpecConstantCompositeReplicateEXT %uint3 %two
      %size = OpSpecConstantOp %uint CompositeExtract %all 2`,
  }, { workgroupSize: [2, 2, 2] }],
};

describe("a valid module", () => {
  for (const [test, modules] of [[it, MODULES], [itOnCurrentStack, NEW_MODULES]]) {
    for (const [name, [sections, expected]] of Object.entries(modules)) {
      test(`is ${expected instanceof RegExp ? "refused in fitting words" : "read"} if it ${name}`, () => {
        const code = build(sections);
        if (expected instanceof RegExp) assertRefuses(() => read(code), expected);
        else assertObjectMatch(read(code), expected);
      });
    }
  }

  it("is told that the library lacks its stage", () => {
    const stages = [
      ["geom", "geometry", "layout(points) in; layout(points, max_vertices = 1) out;"],
      ["tesc", "tessellation", "layout(vertices = 3) out;"],
      ["tese", "tessellation", "layout(triangles) in;"],
      ["rgen", "ray tracing", "#extension GL_EXT_ray_tracing : require"],
      ["rmiss", "ray tracing", "#extension GL_EXT_ray_tracing : require"],
      ["task", "task", "#extension GL_EXT_mesh_shader : require"],
    ];
    for (const [stage, words, head] of stages) {
      const code = compile(`${head}\nvoid main() {}`, { stage, target: "vulkan1.2", version: 460 });
      assertRefuses(() => read(code, "vertex"), new RegExp(`The library does not run ${words} shaders`));
    }
  });

  it("is told that the library does no ray tracing from another stage either", () => {
    const source = `#extension GL_EXT_ray_query : require
      layout(set = 1, binding = 0) uniform accelerationStructureEXT scene;
      void main() { rayQueryEXT query; rayQueryInitializeEXT(query, scene, 0, 0xff, vec3(0), 0, vec3(1), 1); }`;
    const code = compile(source, { target: "vulkan1.2", version: 460 });
    assertRefuses(() => read(code), /set 1, binding 0 \("scene"\) is an acceleration structure.*no ray tracing/);
  });
});

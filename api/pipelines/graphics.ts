import * as Vk from "../../structs/vulkan.ts";
import type { TargetKind } from "../context/attachments.ts";
import type { DeviceState } from "../context/device_state.ts";
import { type Bytes, Check } from "../core/check.ts";
import { internal } from "../core/resource.ts";
import { type RenderTarget, targetState } from "../present/render_target.ts";
import { Pipeline } from "./pipeline.ts";
import { createPipelineState, type PipelineState, readShader, type StageShader } from "./pipeline_state.ts";
import { describeVertexInput, type VertexBufferLayout, type VertexStream } from "./vertex_input.ts";

/** Options for {@linkcode Device.createGraphicsPipeline}. */
export interface GraphicsPipelineOptions {
  /** The SPIR-V of the vertex shader. */
  readonly vertex: Bytes;
  /** The SPIR-V of the fragment shader. */
  readonly fragment: Bytes;
  /** By default, the module's only vertex entry point, or else `"main"`. */
  readonly vertexEntryPoint?: string;
  /** By default, the module's only fragment entry point, or else `"main"`. */
  readonly fragmentEntryPoint?: string;
  /** What it will draw into. Any other target will do that has the same format, and a depth buffer if this one has. */
  readonly target: RenderTarget;
  /** The layout of each vertex buffer. */
  readonly vertexBuffers?: readonly VertexBufferLayout[];
  /** By default `"triangle-list"`. */
  readonly topology?: "triangle-list" | "triangle-strip" | "line-list" | "line-strip" | "point-list";
  /** Which triangles to drop. Those that run counter-clockwise on screen face front. By default `"none"`. */
  readonly cull?: "none" | "back" | "front";
  /** `"write"` keeps the nearest fragment, and is the default with a depth buffer. `"test"` leaves the buffer as it is. */
  readonly depth?: "write" | "test" | "off";
  /** How colour is mixed with what is there. `"add"` scales it by its alpha first. By default `"none"`. */
  readonly blend?: "none" | "alpha" | "premultiplied" | "add";
}

export interface GraphicsPipelineState extends PipelineState, TargetKind {
  readonly streams: readonly VertexStream[];
}

const KEYS = [
  "vertex",
  "fragment",
  "vertexEntryPoint",
  "fragmentEntryPoint",
  "target",
  "vertexBuffers",
  "topology",
  "cull",
  "depth",
  "blend",
];
const TOPOLOGIES = {
  "triangle-list": Vk.PRIMITIVE_TOPOLOGY_TRIANGLE_LIST,
  "triangle-strip": Vk.PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP,
  "line-list": Vk.PRIMITIVE_TOPOLOGY_LINE_LIST,
  "line-strip": Vk.PRIMITIVE_TOPOLOGY_LINE_STRIP,
  "point-list": Vk.PRIMITIVE_TOPOLOGY_POINT_LIST,
};
const CULLS = { none: Vk.CULL_MODE_NONE, back: Vk.CULL_MODE_BACK_BIT, front: Vk.CULL_MODE_FRONT_BIT };
const DEPTHS = {
  write: { depthTestEnable: true, depthWriteEnable: true },
  test: { depthTestEnable: true },
  off: {},
};
const blending = (source: number, destination: number) => ({
  blendEnable: true,
  srcColorBlendFactor: source,
  dstColorBlendFactor: destination,
  srcAlphaBlendFactor: Vk.BLEND_FACTOR_ONE,
  dstAlphaBlendFactor: destination,
});
const BLENDS = {
  none: {},
  alpha: blending(Vk.BLEND_FACTOR_SRC_ALPHA, Vk.BLEND_FACTOR_ONE_MINUS_SRC_ALPHA),
  premultiplied: blending(Vk.BLEND_FACTOR_ONE, Vk.BLEND_FACTOR_ONE_MINUS_SRC_ALPHA),
  add: blending(Vk.BLEND_FACTOR_SRC_ALPHA, Vk.BLEND_FACTOR_ONE),
};
const STORE_FEATURES = { vertex: "vertexPipelineStoresAndAtomics", fragment: "fragmentStoresAndAtomics" };

const check = new Check("create graphics pipeline");

/**
 * A vertex and a fragment shader with their fixed state, ready for {@linkcode RenderPass.draw}.
 *
 * [`vkCreateGraphicsPipelines`](https://registry.khronos.org/vulkan/specs/latest/man/html/vkCreateGraphicsPipelines.html)
 */
export class GraphicsPipeline extends Pipeline {
  /** @ignore */
  constructor(device: DeviceState, options: GraphicsPipelineOptions) {
    super(createGraphicsState(device, options));
  }

  /** @ignore */
  override get [internal](): GraphicsPipelineState {
    return super[internal] as GraphicsPipelineState;
  }
}

function createGraphicsState(device: DeviceState, options: GraphicsPipelineOptions): GraphicsPipelineState {
  const { driver } = device;
  driver.checkUsable(check.action);
  if (!device.timelines.some(({ family }) => family.capabilities.includes("graphics"))) {
    throw check.unsupported('the device has no queue with the "graphics" capability');
  }
  const { topology = "triangle-list", cull = "none", blend = "none" } = check.keys("options", options, KEYS);
  const { format, depth } = targetState(device, options.target, check);
  const depthState = check.choice("depth", options.depth ?? (depth ? "write" : "off"), DEPTHS);
  if (!depth && depthState !== DEPTHS.off) {
    throw check.misuse("the target has no depth buffer. Create it with depth: true");
  }

  const [vertex, fragment] = (["vertex", "fragment"] as const).map((stage) => {
    const shader = readShader(
      device,
      { code: options[stage], stage, entryPoint: options[`${stage}EntryPoint`] },
      check,
    );
    if (!shader.writesStorage || driver.enabled.features.has(STORE_FEATURES[stage])) return shader;
    throw check.unsupported(
      `the ${stage} shader has a storage buffer that is not readonly. Mark it so, or open the device with ` +
        `features: { ${STORE_FEATURES[stage]}: true }`,
    );
  });
  checkInterface(vertex, fragment, driver.enabled.features.has("maintenance4"));
  if (topology === "point-list" && !vertex.writesPointSize) {
    throw check.misuse('with the topology "point-list", the vertex shader must set gl_PointSize');
  }
  const input = describeVertexInput(options.vertexBuffers ?? [], { ...vertex, limits: driver.limits }, check);

  const fixed = {
    pVertexInputState: input.info,
    pInputAssemblyState: Vk.PipelineInputAssemblyStateCreateInfo.create({
      topology: check.choice("topology", topology, TOPOLOGIES),
    }),
    pViewportState: Vk.PipelineViewportStateCreateInfo.create({ viewportCount: 1, scissorCount: 1 }),
    pRasterizationState: Vk.PipelineRasterizationStateCreateInfo.create({
      cullMode: check.choice("cull", cull, CULLS),
      lineWidth: 1,
    }),
    pMultisampleState: Vk.PipelineMultisampleStateCreateInfo.create({ rasterizationSamples: Vk.SAMPLE_COUNT_1_BIT }),
    pDepthStencilState: Vk.PipelineDepthStencilStateCreateInfo.create({
      ...depthState,
      depthCompareOp: Vk.COMPARE_OP_LESS_OR_EQUAL,
    }),
    pColorBlendState: Vk.PipelineColorBlendStateCreateInfo.create({
      attachmentCount: 1,
      pAttachments: Vk.PipelineColorBlendAttachmentState.create({
        ...check.choice("blend", blend, BLENDS),
        colorWriteMask: 0b1111,
      }),
    }),
    pDynamicState: Vk.PipelineDynamicStateCreateInfo.create({
      dynamicStateCount: 2,
      pDynamicStates: Uint32Array.of(Vk.DYNAMIC_STATE_VIEWPORT, Vk.DYNAMIC_STATE_SCISSOR),
    }),
    renderPass: device.attachments.compatiblePass({ format, depth }, check.action),
  };
  const state = createPipelineState(device, {
    shaders: [vertex, fragment],
    command: "vkCreateGraphicsPipelines",
    describe: (layout, stages) =>
      Vk.GraphicsPipelineCreateInfo.create({
        ...fixed,
        layout,
        stageCount: stages.length,
        pStages: Vk.PipelineShaderStageCreateInfo.array(stages),
      }),
  }, check);
  return { ...state, format, depth, streams: input.streams };
}

/** @param relaxed Whether an output may have more components than the input that it feeds. */
function checkInterface(vertex: StageShader, fragment: StageShader, relaxed: boolean): void {
  for (const { location, name, type, components } of fragment.inputs) {
    const output = vertex.outputs.find((variable) => variable.location === location);
    if (output?.type === type && (relaxed ? output.components >= components : output.components === components)) {
      continue;
    }
    throw check.misuse(
      `the fragment shader reads${name && ` "${name}",`} ${components} × ${type} at location ${location}, and the ` +
        `vertex shader writes ${output ? `${output.components} × ${output.type}` : "nothing"} there`,
    );
  }
  if (fragment.outputs.find(({ location }) => location === 0)?.type !== "float") {
    throw check.misuse("the fragment shader must write a colour of floats to location 0");
  }
}

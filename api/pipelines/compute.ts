import * as Vk from "../../structs/vulkan.ts";
import type { DeviceState } from "../context/device_state.ts";
import { type Bytes, Check } from "../core/check.ts";
import { Pipeline } from "./pipeline.ts";
import { checkLimit, type Constants, copyConstants, createPipelineState, readShader } from "./pipeline_state.ts";

/** Options for {@linkcode Device.createComputePipeline}. */
export interface ComputePipelineOptions {
  /** A SPIR-V module of at most 64 MiB, from which the bindings and the push-constant size are read. */
  readonly code: Bytes;
  /** By default, the module's only compute entry point, or else `"main"`. */
  readonly entryPoint?: string;
  /** Values for its specialization constants, which may set the size of a workgroup. */
  readonly constants?: Constants;
}

const check = new Check("create compute pipeline");

/**
 * A compute shader, ready for {@linkcode Commands.dispatch}.
 *
 * [`vkCreateComputePipelines`](https://registry.khronos.org/vulkan/specs/latest/man/html/vkCreateComputePipelines.html)
 */
export class ComputePipeline extends Pipeline {
  /** The invocations in one workgroup, along each axis. */
  readonly workgroupSize: readonly [number, number, number];

  /** @ignore */
  constructor(device: DeviceState, options: ComputePipelineOptions) {
    device.driver.checkUsable(check.action);
    const { code, entryPoint } = check.keys("options", options, ["code", "entryPoint", "constants"]);
    const constants = copyConstants(options.constants, check);
    const shader = readShader(device, { code, stage: "compute", entryPoint, constants }, check);
    const { workgroupSize } = shader;
    const { limits } = device.driver;
    for (const [axis, size] of workgroupSize.entries()) {
      checkLimit(check, `a workgroup's invocations along ${"xyz"[axis]}`, size, limits.maxComputeWorkGroupSize[axis]);
    }
    const invocations = workgroupSize.reduce((product, size) => product * size);
    checkLimit(check, "a workgroup's invocations", invocations, limits.maxComputeWorkGroupInvocations);
    checkLimit(check, "the bytes of shared memory", shader.sharedMemorySize, limits.maxComputeSharedMemorySize);

    const state = createPipelineState(device, {
      shaders: [shader],
      constants,
      command: "vkCreateComputePipelines",
      describe: (layout, [stage]) => Vk.ComputePipelineCreateInfo.create({ stage, layout }),
    }, check);
    super(state);
    this.workgroupSize = workgroupSize;
  }
}

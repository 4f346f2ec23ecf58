import { checkSupport } from "../../spirv/capabilities.ts";
import { reflect } from "../../spirv/reflect.ts";
import type { Descriptor, Shader, Stage } from "../../spirv/shader.ts";
import { mergeDescriptors } from "../../spirv/slots.ts";
import { checkConstantNames } from "../../spirv/specialization.ts";
import type { Values } from "../../structs/struct.ts";
import * as Vk from "../../structs/vulkan.ts";
import type { DeviceState, Member } from "../context/device_state.ts";
import type { Check } from "../core/check.ts";
import { Lifetime } from "../core/lifetime.ts";
import { isObject } from "../core/show.ts";
import type { Limits } from "../driver/info.ts";
import { DescriptorSets } from "./descriptor_sets.ts";

/** A `VkPipeline` of either kind, with the layout that was read from its shaders. */
export interface PipelineState extends Member {
  readonly handle: bigint;
  readonly bindPoint: number;
  readonly layout: bigint;
  readonly sets: DescriptorSets | undefined;
  readonly stageFlags: number;
  readonly pushConstantSize: number;
}

/** Values for specialization constants, each under its id or its name. Those left out keep their defaults. */
export type Constants = Readonly<Record<string | number, number | bigint | boolean>>;

export interface PipelineSpec {
  readonly shaders: readonly Shader[];
  readonly constants: Constants;
  readonly command: "vkCreateComputePipelines" | "vkCreateGraphicsPipelines";
  describe(layout: bigint, stages: Values<typeof Vk.PipelineShaderStageCreateInfo.fields>[]): Uint8Array<ArrayBuffer>;
}

const STAGES = {
  compute: Vk.SHADER_STAGE_COMPUTE_BIT,
  vertex: Vk.SHADER_STAGE_VERTEX_BIT,
  fragment: Vk.SHADER_STAGE_FRAGMENT_BIT,
};
/** The kinds of descriptor that count against each pair of limits, by the end of their names. */
const COUNTED = {
  StorageBuffers: { name: "storage buffers", kinds: ["storage-buffer"] },
  UniformBuffers: { name: "uniform buffers", kinds: ["uniform-buffer"] },
  SampledImages: { name: "sampled images", kinds: ["sampled-image", "combined-image"] },
  StorageImages: { name: "storage images", kinds: ["storage-image"] },
  Samplers: { name: "samplers", kinds: ["sampler", "combined-image"] },
};
/** Drivers size their tables by the highest binding number, not by how many bindings there are. */
const MAX_BINDING = 999;

/** A copy of the `constants` option. Each value is checked as the shader that has its constant is read. */
export function copyConstants(constants: Constants | undefined = {}, check: Check): Constants {
  if (isObject(constants) && [Object.prototype, null].includes(Object.getPrototypeOf(constants))) {
    return { ...constants };
  }
  throw check.shape("constants", constants, "an object of values by id or by name");
}

/** Reads a shader, and refuses one that the device cannot run. */
export function readShader(
  { driver }: DeviceState,
  { code, stage, entryPoint, constants }: { code: unknown; stage: Stage; entryPoint: unknown; constants: Constants },
  check: Check,
): Shader {
  const compute = stage === "compute";
  const action = compute ? check.action : `${check.action} from the ${stage} shader`;
  const name = entryPoint === undefined
    ? undefined
    : check.text(compute ? "entryPoint" : `${stage}EntryPoint`, entryPoint);
  const shader = reflect(code, { stage, entryPoint: name, action, field: compute ? "code" : stage, constants });
  checkSupport(shader, driver.enabled, action);
  checkLimit(
    check,
    `the ${stage} shader's push constants`,
    shader.pushConstantSize,
    driver.limits.maxPushConstantsSize,
  );
  return shader;
}

function checkDescriptors(
  descriptors: readonly (Descriptor & { stages: Stage[] })[],
  limits: Limits,
  check: Check,
): void {
  const total = (counted: readonly Descriptor[]) => counted.reduce((sum, { count }) => sum + count, 0);
  for (const { set, binding, stages: [stage] } of descriptors) {
    checkLimit(check, `the ${stage} shader's set numbers`, set, limits.maxBoundDescriptorSets - 1);
    checkLimit(check, `the ${stage} shader's binding numbers`, binding, MAX_BINDING);
  }
  for (const stage of new Set(descriptors.flatMap(({ stages }) => stages))) {
    const own = descriptors.filter(({ stages }) => stages.includes(stage));
    for (const limit of Object.keys(COUNTED) as (keyof typeof COUNTED)[]) {
      const { name, kinds } = COUNTED[limit];
      const counts = ({ kind }: Descriptor) => kinds.includes(kind);
      checkLimit(
        check,
        `the ${stage} shader's ${name}`,
        total(own.filter(counts)),
        limits[`maxPerStageDescriptor${limit}`],
      );
      checkLimit(
        check,
        `the pipeline's ${name}`,
        total(descriptors.filter(counts)),
        limits[`maxDescriptorSet${limit}`],
      );
    }
    const resources = total(own.filter(({ kind }) => kind !== "sampler"));
    checkLimit(check, `the ${stage} shader's buffers and images`, resources, limits.maxPerStageResources);
  }
}

export function checkLimit(check: Check, what: string, value: number, most: number): void {
  if (value > most) throw check.outOfRange(`${what} may come to at most ${most} on this device, got ${value}`);
}

export function createPipelineState(
  device: DeviceState,
  { shaders, constants, command, describe }: PipelineSpec,
  check: Check,
): PipelineState {
  const { driver } = device;
  const { action } = check;
  checkConstantNames(shaders, constants, action);
  const merged = mergeDescriptors(shaders, action);
  checkDescriptors(merged, driver.limits, check);
  const descriptors = merged.map((descriptor) => ({ ...descriptor, stageFlags: flagsOf(descriptor.stages) }));
  const stageFlags = flagsOf(shaders.map(({ stage }) => stage));
  const pushConstantSize = Math.max(...shaders.map((shader) => shader.pushConstantSize));
  const lifetime = new Lifetime("pipeline", driver.lifetime);
  const modules = new Lifetime("shader modules", driver.lifetime);
  try {
    return lifetime.build(() => {
      const sets = descriptors.length > 0 ? new DescriptorSets(device, descriptors, { lifetime, action }) : undefined;
      const layoutInfo = Vk.PipelineLayoutCreateInfo.create({
        setLayoutCount: sets?.layouts.length,
        pSetLayouts: sets?.layouts,
        pushConstantRangeCount: pushConstantSize > 0 ? 1 : 0,
        pPushConstantRanges: Vk.PushConstantRange.create({ stageFlags, size: pushConstantSize }),
      });
      const layout = driver.create("PipelineLayout", layoutInfo, { lifetime, action });
      const stages = shaders.map(({ stage, words, entryPoint, constants }) => {
        const info = Vk.ShaderModuleCreateInfo.create({ codeSize: words.byteLength, pCode: words });
        const module = driver.create("ShaderModule", info, { lifetime: modules, action });
        return { stage: STAGES[stage], module, pName: entryPoint, pSpecializationInfo: specialize(constants) };
      });

      const out = new BigUint64Array(1);
      driver.check(driver.vk[command](driver.handle, 0n, 1, describe(layout, stages), null, out), command, action);
      const handle = out[0];
      lifetime.defer(() => driver.vk.vkDestroyPipeline(driver.handle, handle, null));
      const bindPoint = stageFlags === STAGES.compute
        ? Vk.PIPELINE_BIND_POINT_COMPUTE
        : Vk.PIPELINE_BIND_POINT_GRAPHICS;
      return { device, lifetime, handle, bindPoint, layout, sets, stageFlags, pushConstantSize };
    });
  } finally {
    modules.dispose();
  }
}

function flagsOf(stages: readonly Stage[]): number {
  return stages.reduce((flags, stage) => flags | STAGES[stage], 0);
}

/** The values that were given, each in 8 bytes of its own. */
function specialize(constants: Shader["constants"]): Uint8Array<ArrayBuffer> | null {
  const given = constants.filter(({ bytes }) => bytes !== undefined);
  if (given.length === 0) return null;
  const data = new Uint8Array(8 * given.length);
  const entries = given.map(({ id, bytes }, index) => {
    data.set(bytes!, 8 * index);
    return { constantID: id, offset: 8 * index, size: bytes!.length };
  });
  return Vk.SpecializationInfo.create({
    mapEntryCount: entries.length,
    pMapEntries: Vk.SpecializationMapEntry.array(entries),
    dataSize: data.length,
    pData: data,
  });
}

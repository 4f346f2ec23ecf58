import { checkSupport } from "../../spirv/capabilities.ts";
import { reflect } from "../../spirv/reflect.ts";
import type { Shader, ShaderBinding, Stage } from "../../spirv/shader.ts";
import type { Values } from "../../structs/struct.ts";
import * as Vk from "../../structs/vulkan.ts";
import type { DeviceState, Member } from "../context/device_state.ts";
import type { Check } from "../core/check.ts";
import { Lifetime } from "../core/lifetime.ts";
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

export interface StageShader extends Shader {
  readonly stage: Stage;
}

export interface PipelineSpec {
  readonly shaders: readonly StageShader[];
  readonly command: "vkCreateComputePipelines" | "vkCreateGraphicsPipelines";
  describe(layout: bigint, stages: Values<typeof Vk.PipelineShaderStageCreateInfo.fields>[]): Uint8Array<ArrayBuffer>;
}

const STAGES = {
  compute: Vk.SHADER_STAGE_COMPUTE_BIT,
  vertex: Vk.SHADER_STAGE_VERTEX_BIT,
  fragment: Vk.SHADER_STAGE_FRAGMENT_BIT,
};
const MOST_PER_STAGE = {
  "storage-buffer": "maxPerStageDescriptorStorageBuffers",
  "uniform-buffer": "maxPerStageDescriptorUniformBuffers",
  "sampled-image": "maxPerStageDescriptorSamplers",
} as const;
/** Drivers size their tables by the highest binding number, not by how many bindings there are. */
const MAX_BINDING = 999;

/** Reads a shader, and refuses one that the device cannot run. */
export function readShader(
  { driver }: DeviceState,
  { code, stage, entryPoint }: { code: unknown; stage: Stage; entryPoint: unknown },
  check: Check,
): StageShader {
  const action = stage === "compute" ? check.action : `${check.action} from the ${stage} shader`;
  const name = entryPoint === undefined ? undefined : check.text("entryPoint", entryPoint);
  const shader = { ...reflect(code, { stage, entryPoint: name, action }), stage };
  checkSupport(shader, driver.enabled, action);
  checkLimits(shader, driver.limits, check);
  return shader;
}

function checkLimits({ stage, bindings, pushConstantSize }: StageShader, limits: Limits, check: Check): void {
  checkLimit(check, `the ${stage} shader's push constants`, pushConstantSize, limits.maxPushConstantsSize);
  checkLimit(check, `the ${stage} shader's binding numbers`, bindings.at(-1)?.binding ?? 0, MAX_BINDING);
  for (const [kind, limit] of Object.entries(MOST_PER_STAGE)) {
    const count = bindings.filter((slot) => slot.kind === kind).length;
    checkLimit(check, `the ${stage} shader's ${kind.replace("-", " ")}s`, count, limits[limit]);
  }
}

export function checkLimit(check: Check, what: string, value: number, most: number): void {
  if (value > most) throw check.outOfRange(`${what} may come to at most ${most} on this device, got ${value}`);
}

export function createPipelineState(
  device: DeviceState,
  { shaders, command, describe }: PipelineSpec,
  check: Check,
): PipelineState {
  const { driver } = device;
  const { action } = check;
  const slots = mergeBindings(shaders, check);
  const stageFlags = shaders.reduce((flags, { stage }) => flags | STAGES[stage], 0);
  const pushConstantSize = Math.max(...shaders.map((shader) => shader.pushConstantSize));
  const lifetime = new Lifetime("pipeline", driver.lifetime);
  const modules = new Lifetime("shader modules", driver.lifetime);
  try {
    return lifetime.build(() => {
      const sets = slots.length > 0 ? new DescriptorSets(device, slots, { lifetime, action }) : undefined;
      const layoutInfo = Vk.PipelineLayoutCreateInfo.create({
        setLayoutCount: sets ? 1 : 0,
        pSetLayouts: sets && BigUint64Array.of(sets.layout),
        pushConstantRangeCount: pushConstantSize > 0 ? 1 : 0,
        pPushConstantRanges: Vk.PushConstantRange.create({ stageFlags, size: pushConstantSize }),
      });
      const layout = driver.create("PipelineLayout", layoutInfo, { lifetime, action });
      const stages = shaders.map(({ stage, words, entryPoint }) => {
        const info = Vk.ShaderModuleCreateInfo.create({ codeSize: words.byteLength, pCode: words });
        const module = driver.create("ShaderModule", info, { lifetime: modules, action });
        return { stage: STAGES[stage], module, pName: entryPoint };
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

function mergeBindings(shaders: readonly StageShader[], check: Check) {
  const slots = new Map<number, ShaderBinding & { stageFlags: number }>();
  for (const { stage, bindings } of shaders) {
    for (const slot of bindings) {
      const known = slots.get(slot.binding) ?? { ...slot, stageFlags: 0 };
      if (known.kind !== slot.kind) {
        throw check.misuse(`binding ${slot.binding} is a ${known.kind} in one shader and a ${slot.kind} in the other`);
      }
      const minSize = Math.max(known.minSize, slot.minSize);
      slots.set(slot.binding, { ...known, minSize, stageFlags: known.stageFlags | STAGES[stage] });
    }
  }
  return [...slots.values()];
}

import type { Struct, StructType } from "../../structs/struct.ts";
import * as Vk from "../../structs/vulkan.ts";
import { namesSet } from "../core/names.ts";
import { VULKAN_1_2 } from "../core/version.ts";
import { type Generation, GENERATIONS } from "../driver/features.ts";
import type { Gpu } from "../driver/gpu.ts";

/**
 * The features that are enabled wherever the GPU's version of Vulkan has them. All but the first cost nothing until
 * they are used.
 */
const UNASKED = [
  "robustBufferAccess",
  // What WebGPU takes for granted.
  "fullDrawIndexUint32",
  "imageCubeArray",
  "independentBlend",
  "sampleRateShading",
  "depthBiasClamp",
  "samplerAnisotropy",
  // What compilers use for ordinary source code.
  "shaderClipDistance",
  "shaderCullDistance",
  "shaderImageGatherExtended",
  "shaderStorageImageExtendedFormats",
  "shaderStorageImageReadWithoutFormat",
  "shaderStorageImageWriteWithoutFormat",
  "shaderDrawParameters",
  "shaderDemoteToHelperInvocation",
  "shaderIntegerDotProduct",
  // What a shader can need without declaring it, so that the library could not refuse it in time.
  "shaderUniformBufferArrayDynamicIndexing",
  "shaderSampledImageArrayDynamicIndexing",
  "shaderStorageBufferArrayDynamicIndexing",
  "shaderStorageImageArrayDynamicIndexing",
  "scalarBlockLayout",
  "uniformBufferStandardLayout",
  "shaderSubgroupExtendedTypes",
  "shaderTerminateInvocation",
  "shaderZeroInitializeWorkgroupMemory",
  "maintenance4",
];

/** Features that bring another with them, where it is offered. */
const COMPANIONS: Readonly<Record<string, string>> = {
  // Vulkan allows these only together with the other.
  multiviewGeometryShader: "multiview",
  multiviewTessellationShader: "multiview",
  variablePointers: "variablePointersStorageBuffer",
  // A module declares one capability for both, so the library cannot tell which it needs.
  shaderBufferInt64Atomics: "shaderSharedInt64Atomics",
  shaderSharedInt64Atomics: "shaderBufferInt64Atomics",
};

/** The names of the features to enable, given those that the user turned on or off. */
export function chooseFeatures({ info, apiVersion }: Gpu, asked: Readonly<Record<string, boolean>>): Set<string> {
  const newer = GENERATIONS.filter(({ version }) => version > apiVersion);
  const unasked = UNASKED.filter((name) =>
    asked[name] !== false && info.features.includes(name) && !newer.some(({ whole }) => name in whole.fields)
  );
  const required = namesSet(asked);
  const companions = required.map((name) => COMPANIONS[name]).filter((name) => info.features.includes(name));
  return new Set([...unasked, ...required, ...companions]);
}

/** What goes into a `VkDeviceCreateInfo`, while it is being put together. */
export interface DevicePlan {
  /** It holds copies of the user's structs, which may be changed. */
  readonly chain: Struct[];
  readonly extensions: Set<string>;
}

/** Adds what enables those of `names` that came after Vulkan 1.0. */
export function enableFeatures(gpu: Gpu, names: ReadonlySet<string>, plan: DevicePlan): void {
  for (const generation of GENERATIONS) {
    const { version, whole, parts, others } = generation;
    const wanted = (type: StructType) => Object.keys(type.fields).filter((name) => names.has(name));
    const inNoPart = Object.keys(others).filter((name) => names.has(name));
    if (gpu.apiVersion < version) {
      const needed = parts.flatMap(([type, ...extensions]) => wanted(type).length > 0 ? extensions : []);
      for (const extension of [...needed, ...inNoPart.map((name) => others[name]!)]) {
        // An extension that another depends on need not be listed once it has become part of Vulkan.
        if (gpu.info.extensions.includes(extension)) plan.extensions.add(extension);
      }
    }
    if (indexOf(whole, plan.chain) >= 0 || (inNoPart.length > 0 && gpu.apiVersion >= VULKAN_1_2)) {
      turnOn(whole, [...wanted(whole), ...absorbParts(generation, plan)], plan.chain);
    } else {
      for (const [type] of parts) turnOn(type, wanted(type), plan.chain);
    }
  }
  // These only lift restrictions, such as the one against samplers that compare.
  turnOn(Vk.PhysicalDevicePortabilitySubsetFeatures, gpu.portableFeatures, plan.chain);
}

/**
 * A chain with a version's whole struct may hold none of its parts, and must set the feature of each extension that
 * stands for one. This takes the parts off the chain, and returns the features that the whole must have for all that.
 */
function absorbParts({ parts, others }: Generation, { chain, extensions }: DevicePlan): string[] {
  const inParts = parts.flatMap(([type]) => {
    const index = indexOf(type, chain);
    return index < 0 ? [] : namesSet(type.at(chain.splice(index, 1)[0], 0).decode());
  });
  const implied = Object.keys(others).filter((name) => extensions.has(others[name]!));
  return [...inParts, ...implied];
}

/** A chain may hold each kind of struct once, so the user's is written to if there is one. */
function turnOn(type: StructType, names: readonly string[], chain: Struct[]): void {
  if (names.length === 0) return;
  if (indexOf(type, chain) < 0) chain.push(type.create());
  const struct = type.at(chain[indexOf(type, chain)], 0);
  for (const name of names) struct.write(name, true as never);
}

function indexOf({ sType }: StructType, chain: readonly Struct[]): number {
  return chain.findIndex(({ type }) => type.sType === sType);
}

import { Constants } from "./constants.ts";
import { findEntryPoint } from "./entry_point.ts";
import { StorageClass } from "./enums.ts";
import { readLocations } from "./locations.ts";
import { Module } from "./module.ts";
import { writesPointSize } from "./point_size.ts";
import { malformed, refusing } from "./refusal.ts";
import { readResources } from "./resources.ts";
import type { ConstantValues, Shader, Stage } from "./shader.ts";
import { Sizes } from "./sizes.ts";
import { readSpecialization } from "./specialization.ts";
import { findUsage } from "./usage.ts";
import { copyWords } from "./words.ts";
import { readSharedMemorySize, readWorkgroupSize } from "./workgroup.ts";

export { describeSlot, mergeDescriptors } from "./slots.ts";
export { checkConstantNames } from "./specialization.ts";

export interface ReflectOptions {
  stage: Stage;
  /** By default, the only one of the stage, or else "main". */
  entryPoint?: string;
  /** Keys that name no constant of this module are ignored, as they may be another stage's. */
  constants?: ConstantValues;
  /** Each error starts with `Cannot ${action}`. */
  action: string;
  /** The option that the module was given as, for errors. By default "code". */
  field?: string;
}

/**
 * Reads what an entry point needs from a SPIR-V module, in time linear in its size. It catches damage to the outline of
 * the module, but is not a validator: the bodies of functions are the driver's to judge.
 *
 * @param code The module, in either byte order, as an `ArrayBuffer` or any view of one.
 * @throws {TypeError} If the code is not SPIR-V, lacks the entry point, or uses a resource that cannot be bound.
 * @throws {RangeError} If the module, a number in it or the value of a constant is out of range.
 */
export function reflect(code: unknown, options: ReflectOptions): Shader {
  return refusing(options.action, () => read(copyWords(code, options.field ?? "code"), options));
}

function read(words: Uint32Array<ArrayBuffer>, options: ReflectOptions): Shader {
  const { stage } = options;
  const module = new Module(words);
  const entryPoint = findEntryPoint(module, stage, options.entryPoint);
  const specialization = readSpecialization(module, options.constants ?? {});
  const constants = new Constants(module, specialization);
  const sizes = new Sizes(module, constants);
  const usage = findUsage(module, entryPoint.functionId);

  // Unlike resources, inputs and outputs count once they are listed, whether used or not.
  const listed = Array.from(entryPoint.interfaceIds, (id) => {
    const variable = module.variable(id);
    if (!variable) throw malformed(`the entry point lists id ${id}, which is not a global variable`);
    return variable;
  });
  const locations = (wanted: number) =>
    readLocations(module, sizes, listed.filter(({ storageClass }) => storageClass === wanted));

  return {
    stage,
    words,
    version: words[1],
    entryPoint: entryPoint.name,
    capabilities: [...module.capabilities],
    extensions: [...module.extensions],
    ...readResources(module, sizes, usage),
    constants: specialization,
    workgroupSize: stage === "compute" ? readWorkgroupSize(module, constants, entryPoint.functionId) : [1, 1, 1],
    sharedMemorySize: readSharedMemorySize(module, sizes, usage.variables),
    inputs: locations(StorageClass.Input),
    outputs: locations(StorageClass.Output),
    writesPointSize: writesPointSize(module, constants, usage),
  };
}

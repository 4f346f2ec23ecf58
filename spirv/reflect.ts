import { Constants } from "./constants.ts";
import { findEntryPoint } from "./entry_point.ts";
import { StorageClass } from "./enums.ts";
import { readLocations } from "./locations.ts";
import { Module } from "./module.ts";
import { writesPointSize } from "./point_size.ts";
import { malformed, Refusal } from "./refusal.ts";
import { readResources } from "./resources.ts";
import type { Shader, Stage } from "./shader.ts";
import { Sizes } from "./sizes.ts";
import { findUsage } from "./usage.ts";
import { copyWords } from "./words.ts";
import { readSharedMemorySize, readWorkgroupSize } from "./workgroup.ts";

export type { Shader, ShaderBinding, ShaderVariable, Stage } from "./shader.ts";

/**
 * Reads what an entry point needs from a SPIR-V module, in time linear in its size. It catches damage to the outline of
 * the module, but is not a validator: the bodies of functions are the driver's to judge.
 *
 * @param code The module, in either byte order, as an `ArrayBuffer` or any view of one.
 * @param options Without `entryPoint`, the only one of the stage is taken, or else "main". Each error starts with
 * `Cannot ${action}`.
 * @throws {TypeError} If the code is not SPIR-V, lacks the entry point, or uses a resource that cannot be bound.
 * @throws {RangeError} If the module, or a number in it, is out of range.
 */
export function reflect(code: unknown, options: { stage: Stage; entryPoint?: string; action: string }): Shader {
  try {
    return read(copyWords(code), options.stage, options.entryPoint);
  } catch (error) {
    throw error instanceof Refusal ? new error.as(`Cannot ${options.action}: ${error.message}`) : error;
  }
}

function read(words: Uint32Array<ArrayBuffer>, stage: Stage, name: string | undefined): Shader {
  const module = new Module(words);
  const entryPoint = findEntryPoint(module, stage, name);
  const constants = new Constants(module);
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
    words,
    version: words[1],
    entryPoint: entryPoint.name,
    capabilities: [...module.capabilities],
    extensions: [...module.extensions],
    ...readResources(module, sizes, usage.variables),
    workgroupSize: stage === "compute" ? readWorkgroupSize(module, constants, entryPoint.functionId) : [1, 1, 1],
    sharedMemorySize: readSharedMemorySize(module, sizes, usage.variables),
    inputs: locations(StorageClass.Input),
    outputs: locations(StorageClass.Output),
    writesPointSize: writesPointSize(module, constants, usage),
  };
}

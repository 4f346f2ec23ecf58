import type { Instruction } from "./instruction.ts";
import type { Module } from "./module.ts";
import { describeValue, list, malformed, quote, Refusal } from "./refusal.ts";
import type { Stage } from "./shader.ts";

/** Stages by execution model. */
const STAGES: Readonly<Record<number, string>> = {
  0: "vertex",
  1: "tessellation",
  2: "tessellation",
  3: "geometry",
  4: "fragment",
  5: "compute",
  6: "OpenCL",
  5267: "task",
  5268: "mesh",
  5313: "ray tracing",
  5314: "ray tracing",
  5315: "ray tracing",
  5316: "ray tracing",
  5317: "ray tracing",
  5318: "ray tracing",
  5364: "task",
  5365: "mesh",
};
const SUPPORTED: readonly string[] = ["vertex", "fragment", "compute"] satisfies Stage[];

/** An `OpEntryPoint`, decoded. */
export interface EntryPoint {
  name: string;
  functionId: number;
  /** The variables that it lists, which include all of its inputs and outputs. */
  interfaceIds: ReadonlySet<number>;
}

/** Finds the entry point of a stage by name. Without a name, takes the only one, or else "main". */
export function findEntryPoint(module: Module, stage: Stage, wanted: unknown): EntryPoint {
  if (wanted !== undefined && typeof wanted !== "string") {
    throw new Refusal(`entryPoint must be a string, got ${describeValue(wanted)}`);
  }
  const candidates = module.entryPoints.filter((entry) => stageOf(entry) === stage);
  const found = wanted === undefined && candidates.length === 1
    ? candidates[0]
    : candidates.find((entry) => entry.string(2) === (wanted ?? "main"));

  if (!found) {
    const present = list(module.entryPoints.map((entry) => `${quote(entry.string(2, 256))} (${stageOf(entry)})`));
    if (candidates.length === 0) {
      const other = module.entryPoints.map(stageOf).find((name) => !SUPPORTED.includes(name));
      const wayOut = other
        ? `The library does not run ${other} shaders, only vertex, fragment and compute ones`
        : `Pass a ${stage} shader`;
      throw new Refusal(`the module has no ${stage} entry point, only ${present}. ${wayOut}`);
    }
    const missing = `the module has no ${stage} entry point named ${quote(wanted ?? "main")}`;
    throw new Refusal(`${missing}. It has ${present}; choose a ${stage} one with entryPoint`);
  }

  const name = found.string(2);
  // The driver looks the name up by its bytes, so decoding must not have changed them.
  if (new TextEncoder().encode(name).join() !== found.bytes(2).join()) {
    throw malformed(`the name of entry point ${quote(name)} is not UTF-8`);
  }
  return { name, functionId: found.operand(1), interfaceIds: new Set(found.operands(found.skipString(2))) };
}

function stageOf(entry: Instruction): string {
  return STAGES[entry.operand(0)] ?? `execution model ${entry.operand(0)}`;
}

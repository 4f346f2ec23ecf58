import type { Instruction } from "./instruction.ts";
import type { Module } from "./module.ts";
import { malformed, quote, Refusal } from "./refusal.ts";
import type { Stage } from "./shader.ts";

/** Stages by execution model. */
const STAGES = [
  "vertex",
  "tessellation control",
  "tessellation evaluation",
  "geometry",
  "fragment",
  "compute",
  "OpenCL",
];
const MAX_LISTED = 8;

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
    throw new Refusal(`entryPoint must be a string, got ${wanted === null ? "null" : typeof wanted}`);
  }
  const candidates = module.entryPoints.filter((entry) => stageOf(entry) === stage);
  const found = wanted === undefined && candidates.length === 1
    ? candidates[0]
    : candidates.find((entry) => entry.string(2) === (wanted ?? "main"));

  if (!found) {
    const present = list(module.entryPoints);
    if (candidates.length === 0) {
      throw new Refusal(`the module has no ${stage} entry point, only ${present}. Pass a ${stage} shader`);
    }
    const missing = `the module has no ${stage} entry point named ${quote(wanted ?? "main")}`;
    throw new Refusal(`${missing}. It has ${present}; choose a ${stage} one with entryPoint`);
  }

  const name = found.string(2);
  // The driver looks the name up by its bytes, which decoding has lost.
  if (name.includes("\ufffd")) throw malformed(`the name of entry point ${quote(name)} is not UTF-8`);
  return { name, functionId: found.operand(1), interfaceIds: new Set(found.operands(found.skipString(2))) };
}

function stageOf(entry: Instruction): string {
  return STAGES[entry.operand(0)] ?? `execution model ${entry.operand(0)}`;
}

function list(entries: Instruction[]): string {
  const listed = entries.slice(0, MAX_LISTED).map((entry) => `${quote(entry.string(2))} (${stageOf(entry)})`).join(
    ", ",
  );
  return entries.length > MAX_LISTED ? `${listed} and ${entries.length - MAX_LISTED} more` : listed;
}

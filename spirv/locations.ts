import { Op, StorageClass } from "./enums.ts";
import type { Instruction } from "./instruction.ts";
import type { Module, Variable } from "./module.ts";
import { quote, Refusal } from "./refusal.ts";
import type { ShaderVariable } from "./shader.ts";
import type { Sizes } from "./sizes.ts";

/** Bounds the unfolding of nested types. Devices have a few dozen locations. */
const MAX_PARTS = 4096;

/** A variable, or a member, element or column of one. Without a location, it follows the part before it. */
interface Part {
  type: Instruction | undefined;
  location?: number;
  component?: number;
}

/** Unfolds a stage's inputs, or its outputs, into one entry for each location. */
export function readLocations(module: Module, sizes: Sizes, variables: Variable[]): ShaderVariable[] {
  const entries = new Map<number, ShaderVariable>();
  let parts = 0;

  for (const variable of variables) {
    if (isBuiltIn(module, variable)) continue;
    const name = module.nameOf(variable);
    const { location, component, perVertex } = module.decorations.of(variable.id);
    const subject = `the ${variable.storageClass === StorageClass.Input ? "input" : "output"}` +
      `${name && ` ${quote(name)}`}${location === undefined ? "" : ` at location ${location}`}`;
    // The outer array of a per-vertex input is over the vertices, and takes no locations.
    const root = perVertex && variable.type ? module.typeAt(variable.type, 1) : variable.type;
    const stack: Part[] = [{ type: root, location, component }];
    let next: number | undefined;

    for (let part; (part = stack.pop());) {
      next = part.location ?? next;
      const count = countParts(sizes, part.type);
      if ((parts += count ?? 1) > MAX_PARTS) {
        throw new Refusal(`${subject} takes more locations than any device has. Pass it in a buffer`, RangeError);
      }
      if (count !== undefined) {
        for (let index = count - 1; index >= 0; index--) stack.push(partOf(module, part, index));
        continue;
      }

      const slots = slotsOf(module, part);
      if (!slots) {
        throw new Refusal(`${subject} is not made of numbers, which are all that the library passes to a stage`);
      }
      if (next === undefined) throw new Refusal(`${subject} has no location. Give it one in the shader's source`);
      for (const slot of slots) {
        // Variables share a location when they take different components of it.
        const entry = entries.get(next) ?? { location: next, name, ...slot };
        entries.set(next++, { ...entry, components: Math.max(entry.components, slot.components) });
      }
    }
  }
  return [...entries.values()].sort((a, b) => a.location - b.location);
}

function isBuiltIn(module: Module, { id, type }: Variable): boolean {
  // If one member of a block is built in, all are.
  return module.decorations.of(id).builtIn !== undefined ||
    (type?.op === Op.TypeStruct && module.decorations.of(type.operand(0), 0).builtIn !== undefined);
}

/** The number of members, elements or columns, or undefined if the type does not unfold. */
function countParts(sizes: Sizes, type: Instruction | undefined): number | undefined {
  if (type?.op === Op.TypeStruct) return type.count - 1;
  if (type?.op === Op.TypeMatrix) return type.operand(2);
  if (type?.op === Op.TypeArray) return sizes.lengthOf(type) || undefined;
}

function partOf(module: Module, whole: Part, index: number): Part {
  const type = whole.type!;
  if (type.op !== Op.TypeStruct) return { type: module.typeAt(type, 1), component: whole.component };
  const { location, component } = module.decorations.of(type.operand(0), index);
  return { type: module.typeAt(type, 1 + index), location, component };
}

/** What a scalar or a vector puts in each location that it takes. */
function slotsOf(module: Module, part: Part): Pick<ShaderVariable, "type" | "components">[] | undefined {
  const vector = part.type?.op === Op.TypeVector ? part.type : undefined;
  const scalar = vector ? module.typeAt(vector, 1) : part.type;
  if (scalar?.op !== Op.TypeFloat && scalar?.op !== Op.TypeInt) return undefined;

  const type = scalar.op === Op.TypeFloat ? "float" : scalar.operand(2) ? "int" : "uint";
  // A location holds four components, or two of 64 bits, and the Component decoration counts in 32 bits.
  const room = scalar.operand(1) === 64 ? 2 : 4;
  const components = Math.floor((part.component ?? 0) * room / 4) + (vector?.operand(2) ?? 1);
  if (components < 1 || components > 4) return undefined;
  return components > room
    ? [{ type, components: room }, { type, components: components - room }]
    : [{ type, components }];
}

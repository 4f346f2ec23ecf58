// Several variables, of one shader or of two stages, may name one set and binding. This joins them into one descriptor.

import { quote, Refusal, refusing } from "./refusal.ts";
import type { Descriptor, ImageDescriptor, Shader, Slot, Stage } from "./shader.ts";

/** Names a descriptor for a message: `set 1, binding 2 ("albedo")`. Set 0 goes without saying. */
export function describeSlot({ set, binding, name }: Slot & { name?: string }): string {
  return `${set ? `set ${set}, ` : ""}binding ${binding}${name ? ` (${quote(name)})` : ""}`;
}

export function slotKey({ set, binding }: Slot): string {
  return `${set} ${binding}`;
}

export function bySlot(a: Slot, b: Slot): number {
  return a.set - b.set || a.binding - b.binding;
}

/** Each slot once, in order. */
export function distinctSlots(slots: readonly Slot[]): Slot[] {
  return [...new Map(slots.map((slot) => [slotKey(slot), slot])).values()].sort(bySlot);
}

/**
 * The descriptors of a pipeline, sorted, each with the stages that use it.
 *
 * @throws {TypeError} If two stages have different things at one binding.
 */
export function mergeDescriptors(shaders: readonly Shader[], action: string): (Descriptor & { stages: Stage[] })[] {
  const merged = new Map<string, Descriptor & { stages: Stage[] }>();
  for (const { stage, descriptors } of shaders) {
    for (const descriptor of descriptors) {
      const known = merged.get(slotKey(descriptor));
      const places: Places = [` in the ${known?.stages[0]} shader`, ` in the ${stage} shader`];
      const joined = known ? refusing(action, () => join(known, descriptor, places)) : descriptor;
      merged.set(slotKey(descriptor), { ...joined, stages: [...known?.stages ?? [], stage] });
    }
  }
  return [...merged.values()].sort(bySlot);
}

/** Where each of two descriptors was found, as words to follow what it is. */
type Places = readonly [string, string];

/** The one descriptor that serves two at the same slot. */
export function join(a: Descriptor, b: Descriptor, places: Places = ["", ""]): Descriptor {
  const count = Math.max(a.count, b.count);
  if ("minSize" in a && "minSize" in b && a.kind === b.kind) {
    return { ...a, count, minSize: Math.max(a.minSize, b.minSize) };
  }
  if (a.kind === "sampler" && b.kind === "sampler") return { ...a, count, compare: a.compare || b.compare };
  if ("dimension" in a && "dimension" in b && describe(a) === describe(b)) return { ...joinImages(a, b), count };

  // HLSL numbers its images and its samplers apart, so t1 and s1 both become binding 1.
  const [image, sampler] = a.kind === "sampler" ? [b, a] : [a, b];
  if (sampler.kind === "sampler" && (image.kind === "sampled-image" || image.kind === "combined-image")) {
    return { ...image, count, kind: "combined-image", samplerCompare: image.samplerCompare || sampler.compare };
  }
  const [first, second] = [a, b].map((one, index) =>
    `${describe(one)}${one.name && ` (${quote(one.name)})`}${places[index]}`
  );
  throw new Refusal(
    `${describeSlot({ ...a, name: "" })} is both ${first} and ${second}. Give each a binding number of its own`,
  );
}

function joinImages(a: ImageDescriptor, b: ImageDescriptor): ImageDescriptor {
  return {
    ...a,
    kind: b.kind === "combined-image" ? b.kind : a.kind,
    compare: a.compare || b.compare,
    samplerCompare: a.samplerCompare || b.samplerCompare,
    reads: a.reads || b.reads,
    writes: a.writes || b.writes,
    atomics: a.atomics || b.atomics,
    samplers: distinctSlots([...a.samplers, ...b.samplers]),
  };
}

/** Says what a descriptor is. Images that read alike here can be one image. */
function describe(descriptor: Descriptor): string {
  if (!("dimension" in descriptor)) return `a ${descriptor.kind.replace("-", " ")}`;
  const { kind, dimension, multisampled, type, format } = descriptor;
  const noun = kind === "storage-image" ? "storage image" : "image";
  return `a ${multisampled ? "multisampled " : ""}${dimension} ${noun} of ${format ?? type}`;
}

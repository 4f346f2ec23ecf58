import { checkResult, Result, VulkanError } from "../../ffi/result.ts";
import { PRIORITIES, type Priority, type QueueFamily } from "../driver/info.ts";

/** A priority that was asked for and not given. */
export interface PriorityRefusal {
  /** The priority that was refused. */
  readonly priority: Priority;
  /** What `vkCreateDevice` returned, or `undefined` if the driver has no global priority and so was not asked. */
  readonly result: string | undefined;
  /** The same in words, with the way out where there is one. */
  readonly reason: string;
}

/** What became of a queue's global priority. Vulkan cannot read back the one in force, so "accepted" is all it knows. */
export interface QueuePriority {
  /** What was asked for: `"medium"` if nothing was. */
  readonly requested: Priority;
  /** What the driver agreed to. */
  readonly accepted: Priority;
  /** Each step down on the way from one to the other. */
  readonly refusals: readonly PriorityRefusal[];
}

/** One queue family's way down the priorities. With no `current` priority, no struct is sent. */
export class Ladder {
  readonly family: QueueFamily;
  current: Priority | undefined;
  readonly #requested: Priority;
  readonly #refusals: PriorityRefusal[] = [];

  constructor(family: QueueFamily, requested: Priority | undefined, supported: boolean) {
    this.family = family;
    this.#requested = requested ?? "medium";
    if (supported) this.current = requested;
    else if (this.#requested !== "medium") {
      const reason = "The driver has neither Vulkan 1.4, VK_KHR_global_priority nor VK_EXT_global_priority";
      this.#refusals.push({ priority: this.#requested, result: undefined, reason });
    }
  }

  get outcome(): QueuePriority {
    return { requested: this.#requested, accepted: this.current ?? "medium", refusals: this.#refusals };
  }

  get unlisted(): boolean {
    return this.family.priorities?.includes(this.current!) === false;
  }

  stepDown(error: VulkanError): void {
    const priority = this.current!;
    this.#refusals.push({ priority, result: error.result, reason: error.message });
    this.current = priority === "realtime" ? "high" : priority === "high" ? "medium" : undefined;
  }
}

/** How to ask the driver for a device. */
export interface Attempts {
  /** Calls `vkCreateDevice` for these families, each at its current priority. */
  create(ladders: readonly Ladder[]): number;
  /** Destroys the device that was just created. */
  discard(): void;
}

const CREATING = { command: "vkCreateDevice", action: "create device" };

/** Creates a device, stepping down until the driver accepts or there is nothing left to give up. */
export function negotiate(ladders: readonly Ladder[], fallback: boolean, attempts: Attempts): void {
  while (true) {
    const result = attempts.create(ladders);
    const asking = ladders.filter(({ current }) => current !== undefined);
    if (!isRefusal(result) || asking.length === 0) return checkResult(result, CREATING);
    const [culprit, refusal] = blame(asking, result, attempts);
    const error = new VulkanError(refusal, {
      ...CREATING,
      action: `create device at "${culprit.current}" priority`,
      advice: advise(culprit, refusal),
    });
    if (!fallback) throw error;
    culprit.stepDown(error);
  }
}

/** Drivers use either code. */
function isRefusal(result: number): boolean {
  return result === Result.ERROR_NOT_PERMITTED || result === Result.ERROR_INITIALIZATION_FAILED;
}

/**
 * The driver does not say which family it refused, so each is tried alone, the likeliest first: one that asks for what
 * it does not list, or else for most. If they are refused only together, the likeliest gives way.
 */
function blame(ladders: readonly Ladder[], result: number, attempts: Attempts): [Ladder, number] {
  const suspects = ladders.toSorted((a, b) =>
    Number(b.unlisted) - Number(a.unlisted) || PRIORITIES[b.current!] - PRIORITIES[a.current!]
  );
  for (const suspect of suspects.length > 1 ? suspects : []) {
    const alone = attempts.create([suspect]);
    if (isRefusal(alone)) return [suspect, alone];
    checkResult(alone, CREATING);
    attempts.discard();
  }
  return [suspects[0], result];
}

function advise({ current, family, unlisted }: Ladder, result: number): string | undefined {
  if (unlisted && result === Result.ERROR_INITIALIZATION_FAILED) {
    return `Queue family ${family.index} lists only: ${family.priorities!.join(", ")}`;
  }
  if (PRIORITIES[current!] <= PRIORITIES.medium) return undefined;
  return Deno.build.os === "linux"
    ? 'On Linux, priorities above "medium" usually need CAP_SYS_NICE'
    : 'Priorities above "medium" may need an elevated process';
}

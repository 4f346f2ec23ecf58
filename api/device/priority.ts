import { checkResult, Result, VulkanError } from "../../ffi/result.ts";
import { PRIORITIES, type Priority, type QueueFamily } from "../instance/info.ts";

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

/** Calls `createDevice`, which reads the ladders, until the driver accepts or there is nothing left to give up. */
export function negotiate(ladders: readonly Ladder[], fallback: boolean, createDevice: () => number): void {
  while (true) {
    const result = createDevice();
    // Drivers use either code for a refusal.
    const refused = result === Result.ERROR_NOT_PERMITTED || result === Result.ERROR_INITIALIZATION_FAILED;
    const suspect = refused ? blame(ladders) : undefined;
    if (!suspect) return checkResult(result, { command: "vkCreateDevice", action: "create device" });
    const error = new VulkanError(result, {
      command: "vkCreateDevice",
      action: `create device at "${suspect.current}" priority`,
      advice: advise(suspect, result),
    });
    if (!fallback) throw error;
    suspect.stepDown(error);
  }
}

/** The driver does not say which family it refused. The likeliest asks for what it does not list, or else for most. */
function blame(ladders: readonly Ladder[]): Ladder | undefined {
  return ladders.filter(({ current }) => current !== undefined)
    .sort((a, b) => Number(b.unlisted) - Number(a.unlisted) || PRIORITIES[b.current!] - PRIORITIES[a.current!])[0];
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

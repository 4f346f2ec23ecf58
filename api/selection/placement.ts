import type { Priority, QueueFamily } from "../driver/info.ts";
import type { QueueRequest } from "./request.ts";

/** Only a request that can barely be met needs more, and the search is exponential. */
const MAX_TRIES = 100_000;

/**
 * Finds a family for each queue, or says why there is none. Queues may share a family only up to its count, and only at
 * one global priority.
 *
 * @param presenting The families that the first queue must come from, if it is to present.
 */
export function placeQueues(
  queues: readonly QueueRequest[],
  families: readonly QueueFamily[],
  presenting?: readonly number[],
): QueueFamily[] | string {
  const candidates = queues.map((queue, index) =>
    rank(queue, families).filter((family) => index > 0 || (presenting?.includes(family.index) ?? true))
  );
  const hopeless = candidates.findIndex((list) => list.length === 0);
  if (hopeless >= 0) {
    const { family, capabilities = family === undefined ? ["compute"] : [] } = queues[hopeless];
    const needs = [...capabilities, ...(hopeless === 0 && presenting ? ["presenting to the surface"] : [])];
    return `it has no queue family${family === undefined ? "" : ` ${family}`} for ${needs.join(" and ") || "any work"}`;
  }

  const priorities = queues.map((queue) => queue.priority ?? "medium");
  const placed = search(candidates, priorities);
  if (placed) return placed;
  if (new Set(priorities).size > 1 && search(candidates, priorities.map(() => "medium"))) {
    return `the priorities ${
      [...new Set(priorities)].join(" and ")
    } would share a queue family, whose queues must all ` +
      "have one global priority. Open a device for each priority, or use localPriority";
  }
  const counts = families.map(({ count, capabilities }) => `${count} for ${capabilities.join("+") || "other work"}`);
  return `it has too few queues for the ${queues.length} asked for (${counts.join(", ")})`;
}

/** The families that could hold a queue, the best first. */
function rank({ capabilities, priority, family: wanted }: QueueRequest, families: readonly QueueFamily[]) {
  const required = capabilities ?? (wanted === undefined ? ["compute" as const] : []);
  const unlisted = (family: QueueFamily) => Number(priority !== undefined && !family.priorities?.includes(priority));
  const breadth = (family: QueueFamily) => family.capabilities.length;
  return families
    .filter((family) => (wanted ?? family.index) === family.index && breadth(family) > 0)
    .filter((family) => required.every((name) => family.capabilities.includes(name)))
    .sort((a, b) =>
      capabilities
        ? unlisted(a) - unlisted(b) || breadth(a) - breadth(b)
        : breadth(b) - breadth(a) || unlisted(a) - unlisted(b)
    );
}

function search(candidates: readonly QueueFamily[][], priorities: readonly Priority[]): QueueFamily[] | undefined {
  const placed: QueueFamily[] = [];
  let tries = 0;
  const place = (): boolean => {
    const index = placed.length;
    if (index === candidates.length) return true;
    for (const family of candidates[index]) {
      if (++tries > MAX_TRIES) return false;
      const sharers = priorities.filter((_, other) => placed[other] === family);
      if (sharers.length >= family.count || sharers.some((priority) => priority !== priorities[index])) continue;
      placed.push(family);
      if (place()) return true;
      placed.pop();
    }
    return false;
  };
  return place() ? placed : undefined;
}

import { assert, assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import fc from "fast-check";
import { placeQueues } from "../../api/selection/placement.ts";
import { vulkanTest } from "../support/harness.ts";
import { refuses } from "../support/refusal.ts";
import { DESKTOP, lastRequest, received } from "./received.ts";

const [GRAPHICS, COMPUTE, TRANSFER] = ["graphics", "compute", "transfer"].map((name) => ({ capabilities: [name] }));
const desktop = { queueFamilies: DESKTOP, globalPriority: {} };

describe("queues are placed", () => {
  const cases = {
    "by default where they can do most": [[{}], [0]],
    "by capability where they can do least": [[TRANSFER, COMPUTE, GRAPHICS], [2, 1, 0]],
    "elsewhere once a family is full": [[COMPUTE, COMPUTE, COMPUTE], [1, 1, 0]],
    "out of the way of one that has no choice": [[{}, {}, GRAPHICS, GRAPHICS], [1, 1, 0, 0]],
    "apart when their priorities differ": [[{ priority: "low" }, { priority: "high" }], [0, 1]],
    "together when one names the priority that the other has anyway": [[{}, { priority: "medium" }], [0, 0]],
    "in the family that they name": [[{ family: 2 }, { ...COMPUTE, family: 0 }], [2, 0]],
  };
  for (const [name, [queues, families]] of Object.entries(cases)) {
    vulkanTest(name, desktop, ({ open }) => {
      assertEquals(open({ queues }).queues.map(({ family }) => family.index), families);
    });
  }

  const picky = { ...desktop, queueFamilies: DESKTOP.with(1, { ...DESKTOP[1], priorities: ["medium"] }) };
  vulkanTest("where their priority is listed", picky, ({ open }) => {
    assertEquals(open({ queues: [{ ...COMPUTE, priority: "high" }] }).queue.family.index, 0);
  });

  vulkanTest("and each reaches the driver once, with its own priorities and handle", desktop, ({ open }) => {
    const queues = [{ ...COMPUTE, localPriority: 1 }, { priority: "low" }, { ...COMPUTE, localPriority: 0 }];
    const device = open({ priority: "high", queues });
    assertEquals(lastRequest().queues, [
      { family: 1, count: 2, priorities: [1, 0], globalPriority: 512 },
      { family: 0, count: 1, priorities: [0.5], globalPriority: 128 },
    ]);
    assert(device.queue === device.queues[0]);
    const reported = device.queues.map(({ localPriority, priority }) => [localPriority, priority.accepted]);
    assertEquals(reported, [[1, "high"], [0.5, "low"], [0, "high"]]);
    for (const queue of device.queues) queue.submit(() => {});
    assertEquals(received("vkQueueSubmit", "family", "index"), [[1, 0], [0, 0], [1, 1]]);
  });

  vulkanTest("or refused with the reason", desktop, ({ instance }) => {
    const vulkan = instance();
    const cases = [
      [[{ family: 7 }], "no queue family 7 for any work"],
      [[{ ...GRAPHICS, family: 1 }], "no queue family 1 for graphics"],
      [Array(5).fill(COMPUTE), "too few queues for the 5 asked for (2 for graphics+compute+transfer, 2 for compute+"],
      [Array(10_000).fill({}), "too few queues for the 10000"],
      [[GRAPHICS, { ...GRAPHICS, priority: "low" }], /medium and low would share a queue family.*localPriority/],
    ];
    for (const [queues, why] of cases) refuses(() => vulkan.createDevice({ queues }), Deno.errors.NotSupported, why);
  });
});

describe("placement", () => {
  const KINDS = [["graphics", "compute", "transfer"], ["compute", "transfer"], ["transfer"], []];
  const maybe = (arbitrary) => fc.option(arbitrary, { nil: undefined, freq: 2 });
  const priority = fc.constantFrom("low", "medium", "high");
  const family = fc.record({
    capabilities: fc.constantFrom(...KINDS),
    count: fc.integer({ min: 1, max: 3 }),
    priorities: maybe(fc.uniqueArray(priority)),
  });
  const queue = fc.record({
    capabilities: maybe(fc.subarray(KINDS[0], { maxLength: 1 })),
    priority: maybe(priority),
    family: fc.oneof({ arbitrary: fc.constant(undefined), weight: 5 }, fc.nat(3)),
  });

  function isValid(queues, placed, presenting) {
    return queues.every(({ family: named, capabilities = named === undefined ? ["compute"] : [] }, index) => {
      const family = placed[index];
      const sharers = queues.filter((_, other) => placed[other] === family);
      return (named ?? family.index) === family.index && family.capabilities.length > 0 &&
        capabilities.every((name) => family.capabilities.includes(name)) && sharers.length <= family.count &&
        new Set(sharers.map(({ priority = "medium" }) => priority)).size === 1;
    }) && (presenting?.includes(placed[0].index) ?? true);
  }

  it("keeps every rule, and fails only when no placement does", () => {
    const some = (arbitrary) => fc.array(arbitrary, { minLength: 1, maxLength: 4 });
    const property = fc.property(
      some(queue),
      some(family),
      maybe(fc.subarray([0, 1, 2])),
      (queues, list, presenting) => {
        const families = list.map((family, index) => ({ ...family, index }));
        const all = queues.reduce((ways) => ways.flatMap((way) => families.map((family) => [...way, family])), [[]]);
        const placed = placeQueues(queues, families, presenting);
        if (typeof placed === "string") return !all.some((way) => isValid(queues, way, presenting));
        return isValid(queues, placed, presenting);
      },
    );
    fc.assert(property, { seed: 1, numRuns: 2000 });
  });

  it("can fill a large GPU, though the queues with no choice come last", () => {
    const families = [16, 8, 2].map((count, index) => ({ index, count, capabilities: KINDS[index] }));
    const queues = [...Array(8).fill({}), ...Array(2).fill(TRANSFER), ...Array(16).fill(GRAPHICS)];
    assert(isValid(queues, placeQueues(queues, families)));
  });
});

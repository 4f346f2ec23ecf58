import { assertEquals, assertMatch } from "@std/assert";
import { createInstance, openDevice, VulkanError } from "../../mod.ts";
import { driverTestsIn } from "../support/drivers.ts";
import { refuses } from "../support/refusal.ts";

const test = driverTestsIn(import.meta);
const ALL = ["low", "medium", "high", "realtime"];

/** What Mesa's drivers say of themselves. Where one leaves a priority to the kernel, the stub grants it. */
const FACTS = {
  radv: { driver: /^radv/, type: "discrete", bits: 64, listed: ALL, highest: "realtime" },
  turnip: { driver: /^turnip/, type: "integrated", bits: 48, listed: ALL.slice(0, 3), highest: "realtime" },
  nvk: { driver: /^NVK/, type: "discrete", bits: 64, listed: ["medium"], highest: "medium" },
  honeykrisp: { driver: /^Honeykrisp/, type: "integrated", bits: 64, listed: ALL, highest: "medium" },
};

for (const [gpu, { driver, highest, ...expected }] of Object.entries(FACTS)) {
  test(gpu, "describes itself, and reports what became of each priority", () => {
    using instance = createInstance();
    const [info] = instance.physicalDevices;
    const [{ timestampBits: bits, priorities: listed }] = info.queueFamilies;
    assertMatch(info.driver, driver);
    assertEquals({ type: info.type, bits, listed }, expected);

    for (const priority of ALL) {
      const refused = ALL.slice(ALL.indexOf(highest) + 1, ALL.indexOf(priority) + 1).reverse();
      using device = info.createDevice({ priority });
      const { requested, accepted, refusals } = device.queue.priority;
      assertEquals([requested, accepted], [priority, refused.length > 0 ? highest : priority]);
      assertEquals(
        refusals.map(({ priority, result }) => [priority, result]),
        refused.map((priority) => [priority, "VK_ERROR_NOT_PERMITTED"]),
      );
      assertEquals(device.queue.setPerfHint("max"), false);
      if (refused.length > 0) {
        refuses(() => info.createDevice({ priority, priorityFallback: false }), VulkanError, "NOT_PERMITTED");
      }
    }
  });
}

test("radv", "puts compute queues in a family of their own, with a priority of their own", () => {
  const compute = { capabilities: ["compute"], priority: "low" };
  using device = openDevice({ priority: "high", queues: [{}, compute, compute] });
  assertEquals(
    device.queues.map(({ family, priority }) => [family.index, priority.accepted]),
    [[0, "high"], [1, "low"], [1, "low"]],
  );
});

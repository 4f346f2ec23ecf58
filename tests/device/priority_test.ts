import { assert, assertEquals, assertMatch } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { readPrivilege } from "../../ffi/privilege.ts";
import { VulkanError } from "../../mod.ts";
import { PhysicalDeviceGlobalPriorityQueryFeatures } from "../../structs/mod.ts";
import { itOnCurrentStack, vulkanTest, withVulkan } from "../support/harness.ts";
import { intercept } from "../support/intercept.ts";
import { DRIVERS, layerLog, RESULTS } from "../support/layer.ts";
import { refuses } from "../support/refusal.ts";
import { onDriver } from "./on_driver.ts";
import { FAILED, lastRequest, LEVELS, NOT_PERMITTED } from "./received.ts";

/** The priority of the first family in each `vkCreateDevice`, with null for no struct. */
const attempts = () => layerLog("vkCreateDevice").map(({ queues }) => queues[0].globalPriority);
const refusals = ({ priority }) => Object.fromEntries(priority.refusals.map((step) => [step.priority, step.result]));
const failing = (fault) => ({ globalPriority: {}, faults: [{ command: "vkCreateDevice", ...fault }] });

const ROUTES = {
  ext: ["VK_EXT_global_priority"],
  "ext+query": ["VK_EXT_global_priority", "VK_EXT_global_priority_query"],
  khr: ["VK_KHR_global_priority"],
  core: [],
};

describe("every family at every level", () => {
  const queueFamilies = [
    { priorities: ["low", "medium"] },
    { flags: ["compute"], priorities: ["medium", "high", "realtime"] },
  ];
  for (const [route, extensions] of Object.entries(ROUTES)) {
    for (const query of route === "ext" ? [false] : [false, true]) {
      const script = { queueFamilies, globalPriority: { route, ceiling: "high" } };
      vulkanTest(`by ${route}, with the query feature ${query ? "on" : "off"}`, script, ({ instance }) => {
        const [gpu] = instance().physicalDevices;
        const next = query ? [PhysicalDeviceGlobalPriorityQueryFeatures.create({ globalPriorityQuery: true })] : [];
        assertEquals(gpu.globalPriority, route.replace("+query", ""));
        for (const [family, { priorities }] of queueFamilies.entries()) {
          assertEquals(gpu.queueFamilies[family].priorities, route === "ext" ? undefined : priorities);
          for (const [priority, globalPriority] of Object.entries(LEVELS)) {
            const create = () => gpu.createDevice({ queues: [{ family, priority }], priorityFallback: false, next });
            const refusal = query && !priorities.includes(priority) ? FAILED : priority === "realtime" && NOT_PERMITTED;
            if (refusal) refuses(create, VulkanError, `at "${priority}" priority`, refusal);
            else {
              using device = create();
              assertEquals(device.queue.priority, { requested: priority, accepted: priority, refusals: [] });
            }
            const request = lastRequest();
            assertEquals(request.queues, [{ family, count: 1, priorities: [0.5], globalPriority }]);
            assertEquals([request.extensions, request.features.globalPriorityQuery], [extensions, query]);
          }
        }
      });
    }
  }
});

describe("stepping down", () => {
  const both = (result) => ({ realtime: result, high: result });
  const presets = [
    ["radv", "realtime", [1024, 512, 256], both(NOT_PERMITTED)],
    ["anv", "realtime", [1024, 512, 256], both(NOT_PERMITTED)],
    ["amdvlk", "realtime", [1024, 512, 256], both(FAILED)],
    ["nvidia", "realtime", [1024, 512, 256], both(FAILED)],
    ["nvidia", "low", [128, null], { low: FAILED }],
    ["nvidiaLenient", "realtime", [1024], {}],
    ["turnip", "realtime", [1024, 512, 256], { realtime: FAILED, high: NOT_PERMITTED }],
    ["turnip", "low", [128], {}],
  ];
  for (const [driver, priority, tried, refused] of presets) {
    vulkanTest(`from ${priority} on ${driver}`, DRIVERS[driver], ({ open }) => {
      const { queue } = open({ priority });
      assertEquals([attempts(), refusals(queue)], [tried, refused]);
      assertEquals([queue.priority.requested, LEVELS[queue.priority.accepted]], [priority, tried.at(-1) ?? 256]);
    });
  }

  for (const route of Object.keys(ROUTES)) {
    vulkanTest(`ends with no struct, by ${route}`, { globalPriority: { route, refuseAll: "not-permitted" } }, (vk) => {
      assertEquals(vk.open({ priority: "realtime" }).queue.priority.accepted, "medium");
      assertEquals(attempts(), [1024, 512, 256, null]);
    });
  }

  vulkanTest("gives the way out of each refusal", DRIVERS.turnip, ({ open }) => {
    const [unlisted, forbidden] = open({ priority: "realtime" }).queue.priority.refusals;
    assertMatch(unlisted.reason, /"realtime" priority: .* Queue family 0 lists only: low, medium, high$/);
    assert(forbidden.reason.endsWith(`${NOT_PERMITTED}. ${forbidden.advice}`));
  });

  const SYS_NICE = 1 << 23;
  const processes = [
    ["a user", 1000, 0, /need CAP_SYS_NICE\. Run as root/],
    ["a user who has the capability", 1000, SYS_NICE, /^This process already has the privilege/],
    ["root", 0, ~0, /^This process already has the privilege/],
    ["root in a container", 0, ~SYS_NICE, /need CAP_SYS_NICE\. This process is root without it/],
  ];
  for (const [who, user, capabilities, advice] of processes) {
    vulkanTest(`gives ${who} advice that applies`, DRIVERS.radv, ({ open }) => {
      using _ = intercept({ geteuid: () => user, capget: (_real, _header, sets) => (sets[0] = capabilities, 0) });
      assertMatch(open({ priority: "high" }).queue.priority.refusals[0].advice, advice);
    });
  }

  it("learns the privilege of this process as the kernel reports it", () => {
    const effective = BigInt(`0x${Deno.readTextFileSync("/proc/self/status").match(/CapEff:\s+(\w+)/)[1]}`);
    assertEquals(readPrivilege(), { root: Deno.uid() === 0, sysNice: (effective & BigInt(SYS_NICE)) !== 0n });
  });

  for (const gpu of ["nvk", "honeykrisp"]) {
    itOnCurrentStack(`advises no privilege on ${gpu}, which grants nothing above medium`, async () => {
      const advice = await onDriver(
        gpu,
        `console.log(vk.openDevice({ priority: "high" }).queue.priority.refusals[0].advice)`,
      );
      assertMatch(advice, new RegExp(`^The ${gpu} driver grants no priority above "medium"`, "i"));
    });
  }

  vulkanTest("does not happen in the strict form", DRIVERS.radv, ({ open }) => {
    const error = refuses(() => open({ priority: "high", priorityFallback: false }), VulkanError, '"high" priority');
    assertEquals([error.command, error.result, attempts()], ["vkCreateDevice", NOT_PERMITTED, [512]]);
  });

  vulkanTest("does not hide another failure", failing({ result: RESULTS.OUT_OF_HOST_MEMORY }), ({ open }) => {
    refuses(() => open({ priority: "high" }), VulkanError, "create device: ", "OUT_OF_HOST_MEMORY");
    assertEquals(attempts(), [512]);
  });

  const broken = failing({ result: RESULTS.INITIALIZATION_FAILED, times: Infinity });
  vulkanTest("does not blame priority for a driver that never starts", broken, ({ open }) => {
    refuses(() => open({ priority: "high" }), VulkanError, `create device: vkCreateDevice returned ${FAILED}`);
    assertEquals(attempts(), [512, 256, null]);
  });
});

describe("with several families", () => {
  const levels = Object.keys(LEVELS);
  const inFamilies = (...priorities) => ({ queues: priorities.map((priority, family) => ({ priority, family })) });
  const outcomes = (device) => device.queues.map((queue) => [queue.priority.accepted, refusals(queue)]);
  const drivers = {
    "has no lists": { route: "ext", unlisted: "not-permitted" },
    "grants more than it lists": { ceiling: "high" },
  };
  for (const [name, globalPriority] of Object.entries(drivers)) {
    const script = { queueFamilies: [{ priorities: ["medium", "high"] }, { priorities: ["medium"] }], globalPriority };
    vulkanTest(`each gets what it would alone, from a driver that ${name}`, script, ({ instance }) => {
      const vulkan = instance();
      const ask = (options) => {
        using device = vulkan.createDevice(options);
        return outcomes(device);
      };
      const alone = [0, 1].map((family) => levels.map((priority) => ask({ queues: [{ family, priority }] })[0]));
      for (const [first, second] of [[2, 2], [2, 0], [1, 0], [0, 3], [3, 2], [3, 3]]) {
        assertEquals(ask(inFamilies(levels[first], levels[second])), [alone[0][first], alone[1][second]]);
      }
    });
  }

  const two = { queueFamilies: [{}, {}], globalPriority: {} };
  vulkanTest("the highest gives way when they are refused only together", two, ({ open }) => {
    let refused = false;
    using _ = intercept({
      vkCreateDevice: (real, ...args) => refused ? real(...args) : (refused = true, RESULTS.NOT_PERMITTED),
    });
    assertEquals(outcomes(open(inFamilies("high", "realtime"))), [["high", {}], ["high", { realtime: NOT_PERMITTED }]]);
  });
});

describe("a priority", () => {
  vulkanTest("is not sent unless it is asked for", DRIVERS.radv, ({ open }) => {
    assertEquals(open().queue.priority, { requested: "medium", accepted: "medium", refusals: [] });
    assertEquals(attempts(), [null]);
  });

  vulkanTest("is reported as refused where the driver has none", { globalPriority: { route: "none" } }, ({ open }) => {
    const { queue } = open({ priority: "low" });
    assertEquals([queue.priority.accepted, refusals(queue), attempts()], ["medium", { low: undefined }, [null]]);
    assertMatch(queue.priority.refusals[0].reason, /VK_KHR_global_priority/);
    assertEquals(open({ priority: "medium", priorityFallback: false }).queue.priority.refusals, []);
    refuses(() => open({ priority: "low", priorityFallback: false }), Deno.errors.NotSupported, "no global priority");
  });

  for (const reportedCount of [17, 0xffffffff]) {
    const script = { queueFamilies: [{ priorities: ["low", "high"] }], globalPriority: { reportedCount } };
    vulkanTest(`list is read safely when its count is ${reportedCount}`, script, ({ open }) => {
      assertEquals(open().queue.family.priorities, ["low", "high"]);
    });
  }

  itOnCurrentStack("is accepted at each level that Mesa itself lists", () =>
    withVulkan({}, ({ instance }) => {
      const [gpu] = instance({ layers: [], validation: true }).physicalDevices;
      const { priorities } = gpu.queueFamilies[0];
      assert(gpu.globalPriority === "core" && priorities.includes("medium"));
      for (const priority of priorities) {
        assertEquals(gpu.createDevice({ priority, priorityFallback: false }).queue.priority.accepted, priority);
      }
    }));
});

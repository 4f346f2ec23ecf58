import { assert, assertEquals } from "@std/assert";
import { describe } from "@std/testing/bdd";
import fc from "fast-check";
import { VulkanError } from "../../mod.ts";
import { vulkanTest } from "../support/harness.ts";
import { RESULTS, updateLayer } from "../support/layer.ts";
import { refuses } from "../support/refusal.ts";
import { DESKTOP, lastRequest, received } from "./received.ts";

const COMMAND = "vkQueueSetPerfHintQCOM";
const hinted = { perfHint: true };
const sent = () => received(COMMAND, "type", "scale");
const encoded = (hint) => typeof hint === "object" ? [3, hint.scale] : [["default", "min", "max"].indexOf(hint), 0];

describe("a perf hint", () => {
  vulkanTest("of each type arrives, with a scale only if it is scaled", hinted, ({ open }) => {
    const { queue } = open();
    assertEquals([lastRequest().features.queuePerfHint, queue.perfHint], [true, "default"]);
    for (const hint of [{ scale: 100 }, "min", { scale: 0 }, { scale: 60 }, "max", "default"]) {
      assertEquals([queue.setPerfHint(hint), queue.perfHint], [true, hint]);
    }
    assertEquals(sent(), [[3, 100], [1, 0], [3, 0], [3, 60], [2, 0], [0, 0]]);
  });

  const graphicsOnly = { queueFamilies: DESKTOP, perfHint: { supportedQueues: ["graphics"] } };
  vulkanTest("goes to its own queue, if that is of a supported kind", graphicsOnly, ({ open }) => {
    const { queues } = open({ queues: [{ family: 0 }, { family: 1 }, { family: 0 }] });
    assertEquals(queues.map((queue, scale) => queue.setPerfHint({ scale })), [true, false, true]);
    assertEquals(queues.map(({ perfHint }) => perfHint), [{ scale: 0 }, undefined, { scale: 2 }]);
    assertEquals(received(COMMAND, "family", "index", "scale"), [[0, 0, 0], [0, 1, 2]]);
  });

  const lacking = {
    "the extension": { perfHint: false },
    "the feature": { perfHint: { feature: false } },
    "a supported queue": { perfHint: { supportedQueues: [] } },
    "the command": { perfHint: true, nullCommands: [COMMAND] },
  };
  for (const [what, script] of Object.entries(lacking)) {
    vulkanTest(`is declined by a driver without ${what}`, script, ({ open }) => {
      const { queue } = open();
      using hold = queue.holdPerfHint("max");
      assertEquals([queue.setPerfHint("min"), hold.taken, queue.perfHint, sent()], [false, false, undefined, []]);
    });
  }

  for (const perfHint of [true, false]) {
    vulkanTest(`is checked first, ${perfHint ? "with" : "without"} the extension`, { perfHint }, ({ open }) => {
      const { queue } = open();
      for (const use of [(hint) => queue.setPerfHint(hint), (hint) => queue.holdPerfHint(hint)]) {
        for (const scale of [101, -1, 0.5, NaN, 2 ** 32]) {
          refuses(() => use({ scale }), RangeError, `scale must be an integer from 0 to 100, got ${scale}`);
        }
        for (const scale of ["60", 60n, null, undefined]) refuses(() => use({ scale }), TypeError, "scale must be");
        for (const hint of ["MAX", "toString", 60, null, undefined]) refuses(() => use(hint), TypeError, '"max" or');
      }
      assertEquals(sent(), []);
    });
  }

  vulkanTest("that the driver fails leaves the earlier one in force", { ...hinted, validationBelow: true }, (vk) => {
    const { queue } = vk.open();
    queue.setPerfHint("min");
    updateLayer({ faults: [{ command: COMMAND, times: 2, result: RESULTS.OUT_OF_HOST_MEMORY }] });
    refuses(() => queue.setPerfHint("max"), VulkanError, `set perf hint: ${COMMAND} returned`);
    refuses(() => queue.holdPerfHint("max"), VulkanError, `hold perf hint: ${COMMAND} returned`);
    assertEquals(queue.perfHint, "min");
  });
});

describe("holds", () => {
  vulkanTest("nest, and bring back the hint as it was given", hinted, ({ open }) => {
    const { queue } = open();
    const hint = { scale: 40 };
    queue.setPerfHint(hint);
    hint.scale = queue.perfHint.scale = 999;
    {
      using outer = queue.holdPerfHint("max");
      using inner = queue.holdPerfHint("min");
      assert(outer.taken && inner.taken);
    }
    assertEquals(sent(), [[3, 40], [2, 0], [1, 0], [2, 0], [3, 40]]);
  });

  vulkanTest("may end in any order, or twice, and the driver always has the innermost", hinted, ({ open }) => {
    const { queue } = open();
    const hint = fc.oneof(fc.constantFrom("default", "min", "max"), fc.record({ scale: fc.nat(100) }));
    const steps = fc.array(fc.tuple(fc.constantFrom("set", "hold", "end"), hint, fc.nat()));
    const levels = [{ hint: "default" }];
    const holds = [];
    const expected = [];
    for (const [step, hint, pick] of fc.sample(steps, { seed: 1, numRuns: 60 }).flat()) {
      const top = levels.at(-1);
      if (step === "set") queue.setPerfHint(top.hint = hint);
      else if (step === "hold") holds.push(levels[levels.length] = { hint, hold: queue.holdPerfHint(hint) });
      else {
        const level = holds.at(-1 - pick % 4);
        level?.hold.dispose();
        if (levels.includes(level)) levels.splice(levels.indexOf(level), 1);
      }
      if (step === "set" || levels.at(-1) !== top) expected.push(encoded(levels.at(-1).hint));
      assertEquals(queue.perfHint, levels.at(-1).hint);
    }
    assertEquals(sent(), expected);
  });

  vulkanTest("end quietly after their device", hinted, ({ open }) => {
    const device = open();
    const hold = device.queue.holdPerfHint("max");
    device.dispose();
    hold.dispose();
    assertEquals(sent(), [[2, 0]]);
  });
});

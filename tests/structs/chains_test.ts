import { assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import fc from "fast-check";
import { bindCommand } from "../../ffi/mod.ts";
import { defineStruct, u32 } from "../../structs/mod.ts";
import * as Vk from "../../structs/vulkan.ts";
import { vulkanTest } from "../support/harness.ts";
import { walkChain } from "../support/intercept.ts";
import { refuses } from "../support/refusal.ts";

const link = (sType, next = []) =>
  defineStruct("Link", { sType, size: 24, fields: { value: u32(16) } }).create({ next });

function assertChain(head, sTypes) {
  assertEquals(walkChain(head).map(({ sType }) => sType), sTypes);
  assertEquals(head.next.map(({ type }) => type.sType), sTypes);
}

describe("a chain", () => {
  it("links any tree of structs in order, each bringing its own chain", () => {
    const tree = (depth) => depth === 0 ? fc.constant([]) : fc.array(tree(depth - 1), { maxLength: 3 });
    const property = fc.property(tree(3), (shape) => {
      let count = 0;
      const build = (children) => link(count++, children.map(build));
      assertChain(build(shape), Array.from({ length: count - 1 }, (_, index) => index + 1));
    });
    fc.assert(property, { seed: 1 });
  });

  it("is replaced whole by any other arrangement of its structs", () => {
    const [head, ...pool] = [0, 1, 2, 3, 4].map((sType) => link(sType));
    const property = fc.property(fc.shuffledSubarray([1, 2, 3, 4]), (sTypes) => {
      head.next = sTypes.map((sType) => pool[sType - 1]);
      assertChain(head, sTypes);
    });
    fc.assert(property, { seed: 1 });
  });

  it("can be extended, though some of its structs came with another", () => {
    const head = link(0, [link(1, [link(2)])]);
    head.next = [...head.next, link(3)];
    assertChain(head, [1, 2, 3]);
  });

  it("refuses repeats, cycles and whatever has no sType, and stays as it was", () => {
    const tail = link(1);
    const head = link(0, [tail]);
    for (const next of [[tail, tail], [head]]) refuses(() => head.next = next, TypeError, "repeats and cycles");
    refuses(() => tail.next = [head], TypeError, "repeats and cycles");
    for (const next of [tail, null, [null], [new Uint8Array(24)], [Vk.Extent2D.create()]]) {
      refuses(() => head.next = next, TypeError, "Link.next", "an array of structs that have an sType");
    }
    refuses(() => Vk.Extent2D.create({ next: [tail] }), TypeError, "VkExtent2D.next", "no sType");
    assertChain(head, [1]);
  });

  vulkanTest("carries a driver's answers back", { perfHint: { supportedQueues: ["compute"] } }, ({ instance }) => {
    const vulkan = instance();
    const [gpu] = vulkan.physicalDevices;
    const signature = { parameters: ["pointer", "buffer"], result: "void" };
    const hints = Vk.PhysicalDeviceQueuePerfHintProperties.create();
    const driver = Vk.PhysicalDeviceDriverProperties.create({ next: [hints] });
    const head = Vk.PhysicalDeviceProperties2.create({ next: [driver] });
    bindCommand(vulkan, "vkGetPhysicalDeviceProperties2", signature)(gpu.handle, head);
    assertEquals([driver.read("driverName"), hints.read("supportedQueues")], ["llvmpipe", Vk.QUEUE_COMPUTE_BIT]);
  });
});

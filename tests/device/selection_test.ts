import { assertEquals } from "@std/assert";
import { describe } from "@std/testing/bdd";
import { vulkanTest } from "../support/harness.ts";
import { layerLog } from "../support/layer.ts";
import { refuses } from "../support/refusal.ts";
import { lastRequest } from "./received.ts";

const { NotFound, NotSupported } = Deno.errors;
const WORST_FIRST = ["cpu", "other", "virtual", "integrated", "discrete"];
const gpus = [
  { name: "Soft", type: "cpu" },
  { name: "Old Card", type: "discrete", apiVersion: "1.0" },
  { name: "Ünified", type: "integrated" },
];

describe("selection", () => {
  for (const [index, type] of WORST_FIRST.entries()) {
    const types = [...WORST_FIRST.slice(0, index + 1), type];
    const script = { gpus: types.map((type) => ({ name: type, type })) };
    vulkanTest(`takes the first ${type} GPU of ${types.join(", ")}`, script, ({ open }) => {
      assertEquals([open().physicalDevice.index, lastRequest().gpu], [index, index]);
    });
  }

  vulkanTest("lists a Vulkan 1.0 GPU, but passes over it", { gpus }, ({ instance }) => {
    const vulkan = instance();
    const old = vulkan.physicalDevices[1];
    assertEquals([old.apiVersion, old.queueFamilies], ["1.0.0", []]);
    refuses(old.createDevice, NotSupported, "Old Card: it has Vulkan 1.0.0, and 1.1 is needed");
    assertEquals(vulkan.createDevice().physicalDevice.name, "Ünified");
  });

  vulkanTest("obeys an index, part of a name in any case, or the GPU that is called", { gpus }, ({ instance }) => {
    const vulkan = instance();
    for (const physicalDevice of [0, "SOF", "üNI"]) vulkan.createDevice({ physicalDevice });
    vulkan.physicalDevices[0].createDevice();
    assertEquals(layerLog("vkCreateDevice").map(({ gpu }) => gpu), [0, 0, 2, 0]);
  });

  vulkanTest("gives the reason for each GPU, the best first", { gpus }, ({ open }) => {
    const options = { physicalDevice: "i", extensions: ["VK_NO_such"], features: { sparseResidency16Samples: true } };
    assertEquals(refuses(() => open(options), NotSupported).message.split("\n"), [
      "Cannot create device: no GPU is suitable.",
      '  1: Old Card: it is not the one asked for, "i"',
      "  2: Ünified: it lacks VK_NO_such, sparseResidency16Samples",
      '  0: Soft: it is not the one asked for, "i"',
    ]);
    refuses(() => open({ physicalDevice: 3 }), NotSupported, "Soft: it is not the one asked for, 3");
    assertEquals(layerLog("vkCreateDevice"), []);
  });

  vulkanTest("can be done without opening a device", { gpus }, ({ instance }) => {
    const vulkan = instance();
    const found = [undefined, 2, "O", "card"].map((wanted) =>
      vulkan.findPhysicalDevices(wanted).map(({ index }) => index)
    );
    assertEquals(found, [[0, 1, 2], [2], [0, 1], [1]]);
    refuses(() => vulkan.findPhysicalDevices("4090"), NotFound, 'none matches "4090"', "\n  1: Old Card");
    refuses(() => vulkan.findPhysicalDevices(null), TypeError, "physicalDevice must be", "got null");
  });

  vulkanTest("says so when there is no GPU", { gpus: [] }, ({ open, instance }) => {
    assertEquals(instance().physicalDevices, []);
    refuses(open, NotFound, "Vulkan lists no GPU", "driver is installed");
    refuses(() => instance().findPhysicalDevices(), NotFound, "Vulkan lists no GPU");
  });
});

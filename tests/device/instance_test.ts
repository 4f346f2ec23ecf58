import { assert, assertEquals, assertMatch, assertObjectMatch, assertThrows } from "@std/assert";
import { describe } from "@std/testing/bdd";
import { VULKAN_1_3 } from "../../api/core/version.ts";
import { bindCommand } from "../../ffi/mod.ts";
import * as Vk from "../../structs/vulkan.ts";
import { vulkanTest } from "../support/harness.ts";
import { intercept, structAt } from "../support/intercept.ts";
import { layerCounts, layerObjects } from "../support/layer.ts";
import { refuses } from "../support/refusal.ts";
import { takeValidationMessages } from "../support/validation.ts";
import { lastRequest, received } from "./received.ts";

const { NotSupported } = Deno.errors;
const PORTABILITY = "VK_KHR_portability_enumeration";
const VALIDATION = "VK_LAYER_KHRONOS_validation";

describe("an instance", () => {
  vulkanTest("asks for portability drivers unasked, and for nothing else", ({ instance }) => {
    assertEquals(instance().extensions, [PORTABILITY]);
    const [[flags, extensions]] = received("vkCreateInstance", "flags", "extensions");
    assertEquals([flags, extensions.includes(PORTABILITY)], [1, true]);
  });

  const oldLoader = { hideInstanceExtensions: [PORTABILITY] };
  vulkanTest("does without portability on a loader that lacks it", oldLoader, ({ instance }) => {
    assertEquals([instance().extensions, received("vkCreateInstance", "flags")], [[], [[1], [0]]]);
  });

  vulkanTest("lists the extensions first only if the loader may lack one", ({ instance }) => {
    const lists = (version, options) => {
      let listed = false;
      using _ = intercept({
        vkEnumerateInstanceVersion: (_real, out) => (out[0] = version, 0),
        vkEnumerateInstanceExtensionProperties: (real, ...args) => (listed = true, real(...args)),
      });
      assertEquals(instance(options).extensions[0], PORTABILITY);
      return listed;
    };
    assertEquals([lists(VULKAN_1_3 | 216), lists(VULKAN_1_3 | 204)], [false, true]);
    assert(lists(VULKAN_1_3 | 216, { presentation: true }));
    assert(lists(VULKAN_1_3 | 216, { extensions: ["VK_KHR_surface"] }));
  });

  const noXcb = { hideInstanceExtensions: ["VK_KHR_xcb_surface"] };
  vulkanTest("enables the surface extensions that are offered, when asked", noXcb, ({ instance }) => {
    assertEquals(instance({ presentation: "x11" }).extensions, [
      PORTABILITY,
      "VK_KHR_surface",
      "VK_KHR_get_surface_capabilities2",
      "VK_KHR_xlib_surface",
    ]);
    assert(instance({ presentation: true }).extensions.includes("VK_KHR_wayland_surface"));
  });

  vulkanTest("passes on a name that is not ASCII", ({ open }) => {
    const names = [];
    using _ = intercept({
      vkCreateInstance(real, info, ...rest) {
        names.push(structAt(Vk.ApplicationInfo, info.read("pApplicationInfo")).read("pApplicationName"));
        return real(info, ...rest);
      },
    });
    open({ applicationName: "Größe 图形 🙂" });
    open();
    assertEquals(names, ["Größe 图形 🙂", null]);
  });

  vulkanTest("names a layer or an extension that is missing", ({ instance }) => {
    refuses(() => instance({ layers: ["VK_LAYER_层"] }), NotSupported, "VK_LAYER_层 is not installed", VALIDATION);
    refuses(() => instance({ extensions: ["VK_KHR_surface", "VK_NO_such"] }), NotSupported, /offers VK_NO_such$/);
  });

  vulkanTest("reads lists that grow while they are read", {
    gpus: [{ name: "A", type: "cpu" }, { name: "B", type: "cpu" }],
    growing: ["physicalDevices", "deviceExtensions"],
  }, ({ instance }) => {
    const [first, second] = instance().physicalDevices;
    assertEquals([first.name, second.name, first.extensions], ["A", "B", second.extensions]);
    assert(layerCounts().vkEnumerateDeviceExtensionProperties >= 6);
  });

  vulkanTest("of openDevice goes with its device, or with the failure to make one", ({ open }) => {
    open().dispose();
    refuses(() => open({ extensions: ["VK_NO_such"] }), NotSupported);
    assertEquals(layerObjects().destroyed.VkInstance, 2);
  });
});

describe("the validation switch", () => {
  vulkanTest("decides whether a breach is reported", ({ open, layers }) => {
    const breaches = [false, true].map((validation) => {
      const device = open({ validation, layers: layers.filter((name) => name !== VALIDATION) });
      const [create, destroy] = [["vkCreateFence", "buffer", "pointer", "buffer"], ["vkDestroyFence", "u64", "pointer"]]
        .map(([name, ...rest]) => bindCommand(device, name, { parameters: ["pointer", ...rest], result: "void" }));
      const fence = new BigUint64Array(1);
      create(device.handle, Vk.SemaphoreCreateInfo.create(), null, fence);
      destroy(device.handle, fence[0], null);
      return takeValidationMessages().some((message) => message.includes("VUID-VkFenceCreateInfo-sType-sType"));
    });
    assertEquals(breaches, [false, true]);
  });

  vulkanTest("says how to install the layer", ({ open }) => {
    using _ = intercept({ vkEnumerateInstanceLayerProperties: (_real, count) => count[0] = 0 });
    refuses(() => open({ validation: true, layers: [] }), NotSupported, "apt install vulkan-validationlayers");
  });
});

describe("a physical device", () => {
  vulkanTest("says what it is and offers", {
    gpus: [{ name: "Grafik™ 图", type: "discrete" }],
    queueFamilies: [
      { flags: ["graphics", "compute"], count: 3, priorities: ["low", "medium"] },
      { flags: ["transfer"], timestampValidBits: 0, priorities: ["medium", "realtime"] },
    ],
    globalPriority: { route: "khr" },
    timestamps: { period: 52.5, validBits: 36 },
    limits: { minStorageBufferOffsetAlignment: 64, nonCoherentAtomSize: 128 },
    perfHint: true,
    antiLag: true,
  }, ({ instance }) => {
    const [gpu] = instance().physicalDevices;
    assertObjectMatch(gpu, {
      index: 0,
      name: "Grafik™ 图",
      type: "discrete",
      vendorId: 0x10005,
      globalPriority: "khr",
      antiLag: true,
      limits: { timestampPeriod: 52.5, minStorageBufferOffsetAlignment: 64, nonCoherentAtomSize: 128 },
    });
    assertMatch(`${gpu.apiVersion} ${gpu.driver}`, /^1\.3\.\d+ llvmpipe Mesa/);
    assert(gpu.features.includes("shaderFloat64") && gpu.extensions.includes("VK_AMD_anti_lag"));
    assertEquals(gpu.queueFamilies.map(Object.values), [
      [0, ["graphics", "compute", "transfer"], 3, 36, ["low", "medium"], true],
      [1, ["transfer"], 1, 0, ["medium", "realtime"], false],
    ]);
  });

  vulkanTest("is plain data that outlives its instance, with limits that cannot be changed", ({ instance }) => {
    const vulkan = instance();
    const [gpu] = vulkan.physicalDevices;
    const info = vulkan.createDevice().physicalDevice;
    vulkan.dispose();
    assertEquals(JSON.stringify(gpu), JSON.stringify(info));
    assertThrows(() => gpu.limits.maxComputeWorkGroupCount[0] = 1, TypeError);
  });

  vulkanTest("bounds buffers by maxBufferSize where that is the lower limit", ({ open }) => {
    const type = Vk.PhysicalDeviceMaintenance4Properties;
    using _ = intercept({
      vkGetPhysicalDeviceProperties2(real, gpu, head) {
        real(gpu, head);
        head.next.find((struct) => struct.type === type).write("maxBufferSize", 4096);
      },
    });
    const device = open();
    device.createBuffer({ size: 4096 });
    refuses(() => device.createBuffer({ size: 4097 }), RangeError, "from 1 to 4096, got 4097");
  });

  vulkanTest("has its portability subset enabled unasked", { portabilitySubset: true }, ({ open }) => {
    assert(open().extensions.includes("VK_KHR_portability_subset"));
    assert(lastRequest().extensions.includes("VK_KHR_portability_subset"));
  });

  for (const apiVersion of ["1.1", "1.2"]) {
    vulkanTest(`of Vulkan ${apiVersion} is asked for nothing newer`, { apiVersion }, ({ open }) => {
      const { driver, limits } = open().physicalDevice;
      assertEquals([driver !== undefined, limits.maxBufferSize], [apiVersion > "1.1", limits.maxMemoryAllocationSize]);
      assert(!lastRequest().chain.includes(Vk.PhysicalDeviceMaintenance4Features.sType));
    });
  }
});

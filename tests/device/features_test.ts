import { assert, assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { FEATURE_NAMES, GENERATIONS } from "../../api/driver/features.ts";
import { namesSet } from "../../api/core/names.ts";
import * as Vk from "../../structs/vulkan.ts";
import { vulkanTest } from "../support/harness.ts";
import { intercept, structAt, walkChain } from "../support/intercept.ts";
import { refuses } from "../support/refusal.ts";
import { lastRequest } from "./received.ts";

const TYPES = [
  Vk.PhysicalDeviceFeatures2,
  Vk.PhysicalDevicePortabilitySubsetFeatures,
  ...GENERATIONS.flatMap(({ whole, parts }) => [whole, ...parts.map(([type]) => type)]),
];

/** Opens a device, and returns the features that the driver was asked for. */
function sent(open, options) {
  let names;
  using _ = intercept({
    vkCreateDevice(real, gpu, info, ...rest) {
      names = walkChain(info).flatMap(({ sType, pointer }) => {
        const members = structAt(TYPES.find((type) => type.sType === sType), pointer).decode();
        return namesSet(members.features ?? members);
      });
      return real(gpu, info, ...rest);
    },
  });
  open(options).dispose();
  return names;
}

describe("a feature by name", () => {
  for (const apiVersion of ["1.1", "1.2", "1.3"]) {
    const script = { apiVersion, globalPriority: { route: "none" }, perfHint: false };

    // Validation judges the chain, and the extensions that must go with it.
    vulkanTest(`is enabled with all the others that a Vulkan ${apiVersion} driver lists`, script, ({ open }) => {
      const { features } = open().physicalDevice;
      for (const name of ["shaderInt64", "multiview", "shaderFloat16", "drawIndirectCount", "dynamicRendering"]) {
        assert(features.includes(name), name);
      }
      const names = sent(open, { features: Object.fromEntries(features.map((name) => [name, true])) });
      const { extensions } = lastRequest();
      const byExtension = features.filter((name) => extensions.includes(GENERATIONS[1].others[name]));
      assertEquals([...names, ...byExtension].sort(), features.toSorted());
    });

    vulkanTest(`brings only the extensions and features that it needs on Vulkan ${apiVersion}`, script, ({ open }) => {
      const unasked = sent(open);
      assert(unasked.includes("shaderDrawParameters"));
      const names = sent(open, { features: { shaderFloat16: true, variablePointers: true } });
      const added = names.filter((name) => !unasked.includes(name));
      assertEquals(added.sort(), ["shaderFloat16", "variablePointers", "variablePointersStorageBuffer"]);
      assertEquals(lastRequest().extensions, apiVersion === "1.1" ? ["VK_KHR_shader_float16_int8"] : []);
    });
  }

  const hidden = { apiVersion: "1.1", hideDeviceExtensions: ["VK_KHR_shader_float16_int8"] };
  vulkanTest("is refused by an old driver that lacks its extension", hidden, ({ open }) => {
    refuses(() => open({ features: { shaderFloat16: true } }), Deno.errors.NotSupported, "it lacks shaderFloat16");
  });

  vulkanTest("brings the other that serves the same capability", ({ open }) => {
    const pair = ["shaderBufferInt64Atomics", "shaderSharedInt64Atomics"];
    for (const name of pair) {
      assertEquals(sent(open, { features: { [name]: true } }).filter((each) => pair.includes(each)), pair);
    }
  });

  vulkanTest("can be turned off, if it is one of those enabled unasked", ({ open }) => {
    const names = sent(open, { features: { shaderDrawParameters: false, imageCubeArray: false } });
    assertEquals(sent(open).filter((name) => !names.includes(name)), ["imageCubeArray", "shaderDrawParameters"]);
  });

  vulkanTest("is joined with those in the user's own structs, whole or in part", ({ open }) => {
    const structs = [
      Vk.PhysicalDeviceVulkan12Features,
      Vk.PhysicalDeviceShaderFloat16Int8Features,
    ].map((type) => type.create({ shaderInt8: true }));
    for (const struct of structs) {
      for (const name of ["shaderFloat16", "timelineSemaphore", "drawIndirectCount"]) {
        const names = sent(open, { features: { [name]: true }, next: [struct] });
        for (const each of [name, "shaderInt8", "scalarBlockLayout"]) assert(names.includes(each), each);
      }
      assertEquals(namesSet(struct.decode()), ["shaderInt8"]);
    }
  });

  vulkanTest("is set for an extension that stands for it, once its struct is chained", ({ open }) => {
    const options = { features: { samplerMirrorClampToEdge: true }, extensions: ["VK_KHR_draw_indirect_count"] };
    assert(sent(open, options).includes("drawIndirectCount"));
  });

  vulkanTest("is answered with the names like it when it is misspelt", ({ open }) => {
    refuses(
      () => open({ features: { "shader-float16": true } }),
      TypeError,
      'such as "shaderFloat16", got "shader-float16"',
    );
    refuses(() => open({ features: { anisotropy: true } }), TypeError, 'such as "samplerAnisotropy"');
  });

  it("has one name, and is in a part or among the others", () => {
    assertEquals(new Set(FEATURE_NAMES).size, FEATURE_NAMES.length);
    for (const { whole, parts, others } of GENERATIONS) {
      const names = [...parts.flatMap(([type]) => Object.keys(type.fields)), ...Object.keys(others)];
      assertEquals(names.sort(), Object.keys(whole.fields).sort());
    }
  });
});

vulkanTest("what a portability driver offers of Vulkan is enabled unasked", { portabilitySubset: true }, ({ open }) => {
  using _ = intercept({
    vkGetPhysicalDeviceFeatures2(real, gpu, head) {
      real(gpu, head);
      const portable = head.next.find(({ type }) => type === Vk.PhysicalDevicePortabilitySubsetFeatures);
      portable.write("mutableComparisonSamplers", true);
    },
  });
  const names = sent(open);
  assertEquals([names.includes("mutableComparisonSamplers"), names.includes("triangleFans")], [true, false]);
});

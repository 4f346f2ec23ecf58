import { assert, assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { checkSupport } from "../../spirv/capabilities.ts";
import { CAPABILITIES, EXTENSIONS, SUBGROUP_OPERATIONS } from "../../spirv/enablers.ts";
import { assemble, assertRefuses } from "./compile.ts";

function check(
  shader,
  { minor = 0, features = [], extensions = [], subgroupOperations = 0, hasUserExtension = true } = {},
) {
  const apiVersion = 1 << 22 | minor << 12 | 239;
  const support = {
    apiVersion,
    features: new Set(features),
    extensions: new Set(extensions),
    subgroupOperations,
    hasUserExtension,
    namedFeatures: new Map([["shaderFloat64", true], ["shaderInt8", false]]),
  };
  checkSupport({ version: 0x10000, capabilities: [1], extensions: [], ...shader }, support, "test");
}

function assertUnsupported(shader, device, pattern) {
  assertRefuses(() => check(shader, device), pattern, Deno.errors.NotSupported);
}

describe("checkSupport", () => {
  it("holds each Vulkan version to its newest SPIR-V", () => {
    for (const [minor, newest, extensions] of [[0, 0], [1, 3], [1, 4, ["VK_KHR_spirv_1_4"]], [2, 5], [3, 6], [4, 6]]) {
      check({ version: 0x10000 | newest << 8 }, { minor, extensions });
      const pattern = new RegExp(`at most 1.${newest}.*--target-env vulkan1.${minor}`);
      assertUnsupported({ version: 0x10000 | (newest + 1) << 8 }, { minor, extensions }, pattern);
    }
  });

  it("names what is missing, and passes once it is enabled", () => {
    const cases = [
      [{ capabilities: [10] }, /Float64.*features: \{ shaderFloat64: true \}/, { features: ["shaderFloat64"] }],
      [{ capabilities: [39] }, /Int8.*a GPU with shaderInt8/, { features: ["shaderInt8"] }],
      [{ capabilities: [6022] }, /feature cooperativeMatrix.*`next`/, { features: ["cooperativeMatrix"] }],
      [{ capabilities: [5055] }, /VK_KHR_shader_clock.*`extensions`/, { extensions: ["VK_KHR_shader_clock"] }],
      [{ capabilities: [64] }, /GroupNonUniformBallot.*BALLOT_BIT/, { subgroupOperations: 8 }],
      [{ extensions: ["SPV_KHR_8bit_storage"] }, /SPV_KHR_8bit_storage.*Vulkan 1.2, or VK_KHR_8bit/, { minor: 2 }],
    ];
    for (const [shader, pattern, device] of cases) {
      assertUnsupported(shader, { extensions: ["VK_EXT_unrelated"], subgroupOperations: 7 }, pattern);
      check(shader, device);
    }
  });

  it("passes what it does not know only if the user has enabled an extension", () => {
    for (const shader of [{ capabilities: [9999] }, { extensions: ["SPV_NV_9999"] }, { extensions: ["constructor"] }]) {
      assertUnsupported(
        shader,
        { hasUserExtension: false },
        /(9999|constructor).*`extensions`/,
      );
      check(shader, { hasUserExtension: true });
    }
  });
});

describe("the tables of enablers", () => {
  const registry = Deno.readTextFileSync("/usr/share/vulkan/registry/vk.xml");
  const capabilities = Object.entries(CAPABILITIES);
  const matches = (text, pattern) => Array.from(text.matchAll(pattern), (match) => match[1]);
  const element = (pattern) => registry.match(new RegExp(pattern, "s"))?.[1];

  /** The enablers that the registry lists for each entry of a kind, spelled as in the tables. */
  function listed(tag) {
    const entries = registry.matchAll(new RegExp(`<${tag} name="(\\w+)">(.*?)</${tag}>`, "gs"));
    return new Map(entries.map(([, name, body]) => {
      // A float control is a property, for which the tables hold what the property requires.
      const enablers = body.includes('value="VK_TRUE"')
        ? matches(body, /requires="(.*?)"/g).flatMap((list) => list.split(","))
        : matches(body, / (?:version|extension|feature|value)="(\w+)"/g);
      return [name, enablers.map((enabler) => enabler.replace(/^VK_(?:API_)?VERSION_1_/, "1."))];
    }));
  }

  it("agree with the registry", () => {
    const known = new Map([...listed("spirvcapability"), ...listed("spirvextension")]);
    const rows = [...capabilities.map(([, row]) => row), ...Object.entries(EXTENSIONS).map((entry) => entry.flat())];
    const shared = rows.filter(([name]) => known.has(name));
    assert(shared.length > 100);
    for (const [name, ...enablers] of shared) {
      // An older registry lacks the versions and extensions that came after it.
      const old = enablers.filter((enabler) => registry.includes(enabler.replace(/^1\./, "VK_VERSION_1_")));
      for (const enabler of known.get(name)) assert(enablers.includes(enabler), `${name} lacks ${enabler}`);
      assert(old.some((enabler) => known.get(name).includes(enabler)), name);
      if (registry.includes('"VK_VERSION_1_4"')) assertEquals(new Set(enablers), new Set(known.get(name)), name);
    }
  });

  it("hold all that a core version of Vulkan brings", () => {
    const names = new Set([...capabilities.map(([, [name]]) => name), ...Object.keys(EXTENSIONS)]);
    const core =
      /<spirv(?:capability|extension) name="(\w+)">(?:(?!<\/spirv).)*(?:version="|VkPhysicalDeviceVulkan1)/gs;
    const missing = matches(registry, core).filter((name) => !names.has(name) && !names.has(name.slice(0, -3)));
    // Neither is core: one only reads a core property, and older registries list the other by mistake.
    assertEquals(missing.filter((name) => !/^GroupNonUniformPartitioned|uniform_control_flow$/.test(name)), []);
  });

  it("give each subgroup operation its bit", () => {
    const bits = SUBGROUP_OPERATIONS.map((name) => Number(element(`bitpos="(\\d+)"\\s+name="${name}"`)));
    assertEquals(bits, [...SUBGROUP_OPERATIONS.keys()]);
  });

  it("number each capability as the assembler does", () => {
    const known = listed("spirvcapability");
    const rows = capabilities.filter(([, [name]]) => known.has(name));
    const words = new Uint32Array(
      assemble(rows.map(([, [name]]) => `OpCapability ${name}`).join("\n"), "spv1.6").buffer,
    );
    assertEquals(rows.map((_, index) => words[6 + index * 2]), rows.map(([number]) => Number(number)));
  });
});

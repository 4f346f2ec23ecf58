import { CAPABILITIES, EXTENSIONS, SUBGROUP_OPERATIONS } from "./enablers.ts";
import { quote } from "./refusal.ts";
import type { Shader } from "./shader.ts";

/** What a device has enabled, as far as shaders are concerned. */
export interface ShaderSupport {
  /** The Vulkan version in use, packed as by `VK_MAKE_API_VERSION`. */
  apiVersion: number;
  /** The C member names of the enabled features, core or from chained structs. */
  features: ReadonlySet<string>;
  /** The features that can be asked for by name, and whether the GPU offers each. */
  namedFeatures: ReadonlyMap<string, boolean>;
  /** The enabled device extensions. */
  extensions: ReadonlySet<string>;
  /** Whether the user chose any of them. What the tables lack can only come from those, and is then taken on trust. */
  hasUserExtension: boolean;
  /** `VkPhysicalDeviceSubgroupProperties::supportedOperations`. */
  subgroupOperations: number;
}

/** The newest SPIR-V 1.x of each Vulkan 1.x. Later versions of Vulkan take the last. */
const NEWEST_SPIRV = [0, 3, 5, 6];

/**
 * Checks that a device can take a shader, because a driver given one that it cannot take is free to crash.
 *
 * @throws {Deno.errors.NotSupported} If the SPIR-V version is too new, or a capability or extension is not enabled.
 */
export function checkSupport(shader: Shader, support: ShaderSupport, action: string): void {
  const reason = checkVersion(shader, support) ?? checkCapabilities(shader, support) ??
    checkExtensions(shader, support);
  if (reason) throw new Deno.errors.NotSupported(`Cannot ${action}: ${reason}`);
}

function checkVersion({ version }: Shader, support: ShaderSupport): string | undefined {
  const vulkan = minorVersion(support);
  const newest = vulkan === 1 && support.extensions.has("VK_KHR_spirv_1_4")
    ? 4
    : NEWEST_SPIRV[Math.min(vulkan, NEWEST_SPIRV.length - 1)];
  const spirv = (version >> 8) & 0xff;
  if (spirv <= newest) return undefined;
  return `the shader is SPIR-V 1.${spirv}, but this Vulkan 1.${vulkan} device takes at most 1.${newest}. ` +
    `Compile it with --target-env vulkan1.${vulkan}`;
}

function checkCapabilities({ capabilities }: Shader, support: ShaderSupport): string | undefined {
  for (const capability of capabilities) {
    const [name, ...enablers] = CAPABILITIES[capability] ?? [];
    if (name ? enablers.some((enabler) => isEnabled(enabler, support)) : support.hasUserExtension) continue;
    const wayOut = explain(enablers, support);
    return `the shader needs the SPIR-V capability ${name ?? capability}, which the device has not enabled. ${wayOut}`;
  }
}

function checkExtensions({ extensions }: Shader, support: ShaderSupport): string | undefined {
  for (const name of extensions) {
    const enablers = Object.hasOwn(EXTENSIONS, name) ? EXTENSIONS[name] : undefined;
    if (enablers ? enablers.some((enabler) => isEnabled(enabler, support)) : support.hasUserExtension) continue;
    return `the shader needs the SPIR-V extension ${quote(name)}, which the device has not enabled. ` +
      explain(enablers ?? [], support);
  }
}

function isEnabled(enabler: string, support: ShaderSupport): boolean {
  if (enabler.startsWith("1.")) return minorVersion(support) >= Number(enabler.slice(2));
  const bit = SUBGROUP_OPERATIONS.indexOf(enabler);
  if (bit >= 0) return (support.subgroupOperations & (1 << bit)) !== 0;
  return support.features.has(enabler) || support.extensions.has(enabler);
}

function explain(enablers: readonly string[], { namedFeatures }: ShaderSupport): string {
  if (enablers.length === 0) return "Enable the Vulkan extension that provides it, with the device option `extensions`";
  const offered = enablers.find((enabler) => namedFeatures.get(enabler));
  if (offered) return `Create the device with features: { ${offered}: true }`;
  const ways = enablers.map((enabler) => {
    if (enabler.startsWith("1.")) return `Vulkan ${enabler}`;
    if (SUBGROUP_OPERATIONS.includes(enabler) || namedFeatures.has(enabler)) return `a GPU with ${enabler}`;
    if (enabler.startsWith("VK_")) return `${enabler} in the device option \`extensions\``;
  });
  const inStructs = enablers.filter((_, index) => ways[index] === undefined).join(" or ");
  if (inStructs) ways.push(`the feature ${inStructs} in a struct of the device option \`next\`, with its extension`);
  return `It takes ${ways.filter(Boolean).join(", or ")}`;
}

function minorVersion({ apiVersion }: ShaderSupport): number {
  return (apiVersion >>> 12) & 0x3ff;
}

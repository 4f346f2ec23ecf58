import { chars, pointer, string, strings, u32 } from "./fields.ts";
import { defineStruct } from "./struct.ts";

export const KHR_PORTABILITY_ENUMERATION_EXTENSION_NAME = "VK_KHR_portability_enumeration";
export const INSTANCE_CREATE_ENUMERATE_PORTABILITY_BIT_KHR = 0x1;

export const ApplicationInfo = defineStruct("VkApplicationInfo", {
  sType: 0,
  size: 48,
  fields: { pApplicationName: string(16), pEngineName: string(32), apiVersion: u32(44) },
});

export const InstanceCreateInfo = defineStruct("VkInstanceCreateInfo", {
  sType: 1,
  size: 64,
  fields: {
    flags: u32(16),
    pApplicationInfo: pointer(24),
    enabledLayerCount: u32(32),
    ppEnabledLayerNames: strings(40),
    enabledExtensionCount: u32(48),
    ppEnabledExtensionNames: strings(56),
  },
});

export const LayerProperties = defineStruct("VkLayerProperties", { size: 520, fields: { layerName: chars(0, 256) } });

export const ExtensionProperties = defineStruct("VkExtensionProperties", {
  size: 260,
  fields: { extensionName: chars(0, 256) },
});

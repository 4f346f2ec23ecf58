import { assertEquals } from "@std/assert";
import { openDevice } from "../../mod.ts";
import * as Vk from "../../structs/vulkan.ts";
import { driverTestsIn } from "../support/drivers.ts";
import { intercept } from "../support/intercept.ts";

const test = driverTestsIn(import.meta);
const FLAGS = {
  local: Vk.MEMORY_PROPERTY_DEVICE_LOCAL_BIT,
  mappable: Vk.MEMORY_PROPERTY_HOST_VISIBLE_BIT,
  coherent: Vk.MEMORY_PROPERTY_HOST_COHERENT_BIT,
  cached: Vk.MEMORY_PROPERTY_HOST_CACHED_BIT,
};

/** The properties of the memory behind a buffer, an image, and the staging buffer through which that is read. */
async function memoryChosen() {
  const properties = Vk.PhysicalDeviceMemoryProperties.create();
  const allocated = [];
  using _ = intercept({
    vkGetPhysicalDeviceMemoryProperties(real, gpu, out) {
      real(gpu, properties);
      real(gpu, out);
    },
    vkAllocateMemory(real, device, info, ...rest) {
      const { propertyFlags } = properties.decode().memoryTypes[info.decode().memoryTypeIndex];
      allocated.push(Object.keys(FLAGS).filter((name) => propertyFlags & FLAGS[name]).join(" "));
      return real(device, info, ...rest);
    },
  });
  await using device = openDevice();
  device.createBuffer({ size: 1024 });
  await device.createImage({ width: 16, height: 16 }).read();
  const [buffer, image, staging] = allocated;
  return { buffer, image, staging };
}

const SYSTEM = "mappable coherent cached";
const CASES = [
  ["radv-small-bar", "keeps buffers out of a small BAR", { buffer: "local", image: "local", staging: SYSTEM }],
  ["radv", "maps buffers through a resizable BAR", {
    buffer: "local mappable coherent",
    image: "local",
    staging: SYSTEM,
  }],
  ["nvk", "maps buffers through a resizable BAR", {
    buffer: "local mappable coherent",
    image: "local",
    staging: SYSTEM,
  }],
  ["radv-integrated", "maps buffers", { buffer: "local mappable coherent", image: "local", staging: SYSTEM }],
  ["honeykrisp", "caches what the CPU reads", {
    buffer: `local ${SYSTEM}`,
    image: `local ${SYSTEM}`,
    staging: `local ${SYSTEM}`,
  }],
];

for (const [gpu, name, expected] of CASES) test(gpu, name, async () => assertEquals(await memoryChosen(), expected));

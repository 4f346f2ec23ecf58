// Uses VK_EXT_calibrated_timestamps, which the library does not know, to read the GPU's clock.
// Run: deno run --allow-ffi examples/extension.ts
import { openDevice } from "@vkpace/vulkan";
import { bindCommand, checkResult } from "@vkpace/vulkan/ffi";
import { defineStruct, u32 } from "@vkpace/vulkan/structs";

const TIME_DOMAIN_DEVICE = 0;
const CalibratedTimestampInfo = defineStruct("VkCalibratedTimestampInfoEXT", {
  sType: 1000184000,
  size: 24,
  fields: { timeDomain: u32(16) },
});

using device = openDevice({ extensions: ["VK_EXT_calibrated_timestamps"] });

const command = "vkGetCalibratedTimestampsEXT";
const getTimestamps = bindCommand(device, command, {
  parameters: ["pointer", "u32", "buffer", "buffer", "buffer"], // device, count, pInfos, pTimestamps, pMaxDeviation
  result: "i32",
});

function gpuTicks(): bigint {
  const info = CalibratedTimestampInfo.create({ timeDomain: TIME_DOMAIN_DEVICE });
  const [ticks, deviation] = [new BigUint64Array(1), new BigUint64Array(1)];
  checkResult(getTimestamps(device.handle, 1, info, ticks, deviation), { command, action: "read the GPU's clock" });
  return ticks[0];
}

const start = gpuTicks();
await new Promise((resolve) => setTimeout(resolve, 100));
const ticks = BigInt.asUintN(device.queue.family.timestampBits, gpuTicks() - start);
const milliseconds = Number(ticks) * device.physicalDevice.limits.timestampPeriod / 1e6;
console.log(`A sleep of 100 ms took ${milliseconds.toFixed(1)} ms by the clock of ${device.physicalDevice.name}`);

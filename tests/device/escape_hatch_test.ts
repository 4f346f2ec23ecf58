import { assert, assertEquals, assertNotEquals } from "@std/assert";
import { describe } from "@std/testing/bdd";
import { bindCommand, checkResult } from "../../ffi/mod.ts";
import * as S from "../../structs/mod.ts";
import * as Vk from "../../structs/vulkan.ts";
import { compile } from "../spirv/compile.ts";
import { shader, vulkanTest } from "../support/harness.ts";
import { intercept, structAt, walkChain } from "../support/intercept.ts";
import { layerObjects } from "../support/layer.ts";
import { refuses } from "../support/refusal.ts";
import { lastRequest } from "./received.ts";

const { BadResource, NotSupported } = Deno.errors;
const declare = (name, sType, fields, size = 24) => S.defineStruct(name, { sType, size, fields });
const Timeline = declare("VkPhysicalDeviceTimelineSemaphoreFeatures", 1000207000, { timelineSemaphore: S.bool32(16) });
const HostReset = declare("VkPhysicalDeviceHostQueryResetFeatures", 1000261000, { hostQueryReset: S.bool32(16) });
const Vulkan13 = declare("VkPhysicalDeviceVulkan13Features", 53, { synchronization2: S.bool32(52) }, 80);
const Cores = declare("VkDeviceQueueShaderCoreControlCreateInfoARM", 1000417000, { shaderCoreCount: S.u32(16) });

/** Records what `read` finds in each `VkDeviceCreateInfo`, while all that it points to is alive. */
function watchRequests(read) {
  const seen = [];
  const watch = intercept({
    vkCreateDevice: (real, gpu, info, ...rest) => (seen.push(read(info)), real(gpu, info, ...rest)),
  });
  return Object.assign(seen, watch);
}

const chained = (type, head) =>
  walkChain(head).filter(({ sType }) => sType === type.sType).map(({ pointer }) => structAt(type, pointer).decode());

describe("a user's own", () => {
  vulkanTest("instance extension and struct take effect", ({ instance }) => {
    const fields = { messageSeverity: S.u32(20), messageType: S.u32(24), pfnUserCallback: S.pointer(32) };
    const Messenger = declare("VkDebugUtilsMessengerCreateInfoEXT", 1000128004, fields, 48);
    let messages = 0;
    const callback = new Deno.UnsafeCallback({ parameters: [], result: "u32" }, () => (messages++, 0));
    using _ = { [Symbol.dispose]: () => callback.close() };
    const next = [Messenger.create({ messageSeverity: 0x11, messageType: 0x1, pfnUserCallback: callback.pointer })];
    using vulkan = instance({ extensions: ["VK_EXT_debug_utils"], next });
    assert(messages > 0);
    assertNotEquals(vulkan.getProcAddress("vkCreateDebugUtilsMessengerEXT"), null);
  });

  vulkanTest("features reach the driver, with robust buffer access on unless it is turned off", ({ open }) => {
    using seen = watchRequests((info) => chained(Vk.PhysicalDeviceFeatures2, info)[0].features);
    open({ features: { shaderInt64: true, logicOp: undefined } });
    open({ features: { robustBufferAccess: false, sparseResidency16Samples: false } });
    const enabled = seen.map((features) =>
      ["robustBufferAccess", "shaderInt64", "logicOp"].filter((name) => features[name])
    );
    assertEquals(enabled, [["robustBufferAccess", "shaderInt64"], []]);
  });

  vulkanTest("device structs are chained with their chains, and are left as they were", ({ open }) => {
    const timeline = Timeline.create({ timelineSemaphore: true, next: [HostReset.create({ hostQueryReset: true })] });
    const vulkan13 = Vulkan13.create({ synchronization2: true });
    const query = Vk.PhysicalDeviceFeatures2.create({ next: [timeline, vulkan13] });
    const before = query.next.map((struct) => struct.slice());
    using seen = watchRequests((info) => [Timeline, HostReset, Vulkan13].flatMap((type) => chained(type, info)));
    open({ next: [vulkan13, timeline] });
    assertEquals(seen[0], [{ timelineSemaphore: true }, { hostQueryReset: true }, { synchronization2: true }]);
    assertEquals(query.next.map((struct) => struct.slice()), before);
  });

  vulkanTest("queue structs reach each family that names them, and no other", {
    queueFamilies: [{ count: 2 }, {}, {}],
    globalPriority: {},
    validationBelow: true,
  }, ({ open }) => {
    const [cores, other] = [Cores.create({ shaderCoreCount: 3 }), Timeline.create()];
    using seen = watchRequests((info) =>
      [0, 1, 2].map((index) => structAt(Vk.DeviceQueueCreateInfo, info.read("pQueueCreateInfos"), index))
        .map((queue) => walkChain(queue).map(({ sType }) => sType))
    );
    const chains = [[0, [cores]], [0, [cores, other]], [1, [cores]], [2, []]];
    open({ priority: "low", queues: chains.map(([family, next]) => ({ family, next })) });
    const priority = S.DeviceQueueGlobalPriorityCreateInfo.sType;
    assertEquals(seen[0], [[priority, Cores.sType, Timeline.sType], [priority, Cores.sType], [priority]]);
  });

  const script = { queueFamilies: [{ count: 2 }], globalPriority: {} };
  vulkanTest("struct is refused if it would clash with another", script, ({ open }) => {
    const priority = S.DeviceQueueGlobalPriorityCreateInfo.create({ globalPriority: 512 });
    const cases = [
      [{ next: [Timeline.create({ next: [Vk.PhysicalDeviceFeatures2.create()] })] }, "a VkPhysicalDeviceFeatures2"],
      [{ queues: [{ next: [priority], priority: "low" }] }, "must not hold a VkDeviceQueueGlobalPriority"],
      [{ queues: [{ next: [priority] }] }, "must not hold a VkDeviceQueueGlobalPriority"],
      [{ queues: [1, 2].map(() => ({ next: [Cores.create()] })) }, "family 0 share one chain"],
    ];
    for (const [options, why] of cases) refuses(() => open(options), TypeError, why);
  });
});

describe("bindCommand", () => {
  const extensions = ["VK_EXT_calibrated_timestamps"];
  const command = "vkGetCalibratedTimestampsEXT";
  const signature = { parameters: ["pointer", "u32", "buffer", "buffer", "buffer"], result: "i32" };

  vulkanTest("calls a command of an extension that the library does not know", async ({ open }) => {
    const device = open({ extensions });
    assert(device.extensions.includes(extensions[0]) && lastRequest().extensions.includes(extensions[0]));
    const info = declare("VkCalibratedTimestampInfoEXT", 1000184000, {}).create();
    for (const nonblocking of [false, true]) {
      const ticks = new BigUint64Array(1);
      const call = bindCommand(device, command, { ...signature, nonblocking });
      checkResult(await call(device.handle, 1, info, ticks, new BigUint64Array(1)), { command, action: "test" });
      assert(ticks[0] > 0n);
    }
  });

  vulkanTest("refuses a null pointer, and a call after disposal", ({ open }) => {
    for (const name of [command, "vkNoSuch图"]) {
      refuses(() => bindCommand(open(), name, signature), NotSupported, name, "extension is enabled");
    }
    const device = open({ extensions });
    const call = bindCommand(device, command, signature);
    device.dispose();
    refuses(call, BadResource, "the device has been disposed");
  });
});

describe("a raw command in a recording", () => {
  function setUp(device) {
    const bind = (name, ...rest) => bindCommand(device, name, { parameters: ["pointer", ...rest], result: "void" });
    const fillBuffer = bind("vkCmdFillBuffer", "u64", "u64", "u64", "u32");
    const pipeline = device.createComputePipeline({ code: shader("add.comp") });
    const buffer = device.createBuffer({ size: 8 });
    const options = { buffers: [buffer], pushConstants: Uint32Array.of(1), groups: [1] };
    return {
      buffer,
      bindPipeline: bind("vkCmdBindPipeline", "u32", "u64"),
      add: (commands) => commands.dispatch(pipeline, options),
      fill: (commands, word) => (commands.use(buffer), fillBuffer(commands.handle, buffer.handle, 0n, 4n, word)),
    };
  }

  vulkanTest("is ordered with the library's own, and with reads", async ({ open }) => {
    const device = open();
    const { buffer, add, fill } = setUp(device);
    device.queue.submit((commands) => [add(commands), fill(commands, 40), add(commands)]);
    assertEquals(new Uint32Array((await buffer.read()).buffer), Uint32Array.of(41, 2));
    device.queue.submit((commands) => fill(commands, 7));
    assertEquals((await buffer.read())[0], 7);
  });

  vulkanTest("may bind what it likes", async ({ open }) => {
    const device = open();
    const { buffer, add, bindPipeline } = setUp(device);
    const idle = device.createComputePipeline({ code: compile("void main() {}") });
    device.queue.submit((commands) => {
      add(commands);
      commands.use(idle);
      bindPipeline(commands.handle, Vk.PIPELINE_BIND_POINT_COMPUTE, idle.handle);
      add(commands);
    });
    assertEquals((await buffer.read())[0], 2);
  });

  vulkanTest("keeps what it names from destruction until it has run", ({ open }) => {
    const device = open();
    const { buffer, fill } = setUp(device);
    const submission = device.queue.submit((commands) => fill(commands, 1));
    buffer.dispose();
    assertEquals(layerObjects().live.VkBuffer, 1);
    submission.waitSync();
    assertEquals(layerObjects().live.VkBuffer, undefined);
  });
});

describe("raw handles", () => {
  vulkanTest("reach the instance and the GPU from the short way", ({ open }) => {
    const { instance, physicalDevice } = open();
    const signature = { parameters: ["pointer", "buffer"], result: "void" };
    const properties = Vk.PhysicalDeviceProperties.create();
    bindCommand(instance, "vkGetPhysicalDeviceProperties", signature)(physicalDevice.handle, properties);
    assertEquals(properties.read("deviceName"), physicalDevice.name);
  });

  vulkanTest("include the layout and the view that the driver made", ({ open }) => {
    const made = [];
    const note = (real, ...args) => [real(...args), made.push(args.at(-1)[0])][0];
    using _ = intercept({ vkCreatePipelineLayout: note, vkCreateImageView: note });
    const device = open();
    const pipeline = device.createComputePipeline({ code: shader("add.comp") });
    assertEquals([pipeline.layoutHandle, device.createImage({ width: 1, height: 1 }).viewHandle], made);
  });

  vulkanTest("and all else of the inner side stay out of print", ({ open }) => {
    const device = open();
    const pipeline = device.createComputePipeline({ code: shader("add.comp") });
    const objects = [device, pipeline, device.createBuffer({ size: 4 }), device.createImage({ width: 1, height: 1 })];
    assertEquals(Deno.inspect(objects, { depth: 6 }).match(/vkCreate|lifetime/), null);
  });
});

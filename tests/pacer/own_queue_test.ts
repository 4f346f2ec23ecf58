import { assert, assertEquals, assertThrows } from "@std/assert";
import { describe } from "@std/testing/bdd";
import { COMMANDS } from "../../ffi/commands.ts";
import { bindCommand, checkResult } from "../../ffi/mod.ts";
import * as Vk from "../../structs/vulkan.ts";
import { vulkanTest } from "../support/harness.ts";
import { layerCounts, updateLayer } from "../support/layer.ts";
import { refuses, refusesAsync } from "../support/refusal.ts";
import { GREEN, loopOn, shows, sleep, stage } from "../support/stage.ts";

const SIZE = 1 << 24;

/** A command buffer of the script's own that fills a buffer with sevens, and what submits it. */
function rawFill(device, buffer) {
  const call = (command, ...args) =>
    checkResult(bindCommand(device, command, COMMANDS[command])(...args) ?? 0, { command, action: "fill" });
  const [pool, commandBuffers] = [new BigUint64Array(1), new BigUint64Array(1)];
  const queueFamilyIndex = device.queue.family.index;
  call("vkCreateCommandPool", device.handle, Vk.CommandPoolCreateInfo.create({ queueFamilyIndex }), null, pool);
  const allocation = Vk.CommandBufferAllocateInfo.create({ commandPool: pool[0], commandBufferCount: 1 });
  call("vkAllocateCommandBuffers", device.handle, allocation, commandBuffers);
  const commands = Deno.UnsafePointer.create(commandBuffers[0]);
  const SIMULTANEOUS_USE = 4;
  call("vkBeginCommandBuffer", commands, Vk.CommandBufferBeginInfo.create({ flags: SIMULTANEOUS_USE }));
  call("vkCmdFillBuffer", commands, buffer.handle, 0n, BigInt(SIZE), 7);
  call("vkEndCommandBuffer", commands);
  const info = Vk.SubmitInfo.create({ commandBufferCount: 1, pCommandBuffers: commandBuffers });
  return {
    submit: (queue) => call("vkQueueSubmit", queue, 1, info, 0n),
    [Symbol.dispose]() {
      device.queue.waitSync();
      call("vkDestroyCommandPool", device.handle, pool[0], null);
    },
  };
}

/** Each way to submit, as a function of the frame and the options. All give the GPU some milliseconds of work. */
function waysOn(device) {
  const [source, destination] = [device.createBuffer({ size: SIZE }), device.createBuffer({ size: SIZE })];
  const copy = (commands) => commands.copy(source, destination);
  const raw = rawFill(device, destination);
  return {
    "frame.submit": (frame, options) => frame.submit(copy, options),
    "queue.submit": (_frame, options) => device.queue.submit(copy, options),
    "queue.submitRaw": (_frame, options) => device.queue.submitRaw(raw.submit, options),
    destination,
    [Symbol.dispose]: raw[Symbol.dispose],
  };
}

for (const way of ["frame.submit", "queue.submit", "queue.submitRaw"]) {
  describe(`${way} in a frame`, () => {
    vulkanTest("counts as that frame's, with the time that `timed` gives", async ({ open }) => {
      const device = open();
      using ways = waysOn(device);
      const { pacer, run } = loopOn(device);
      const submissions = [];
      await run(4, (frame) => submissions.push(ways[way](frame, { timed: true })));
      const times = await Promise.all(submissions.map((submission) => submission.gpuTime()));
      const frames = pacer.frames();
      assertEquals(frames.length, 4);
      for (const { index, submit, end, gpuTime } of frames) {
        assert(submit < end && times[index] > 0.1);
        // A frame that is placed on the host's clock across the one before it is trimmed, which the first cannot be.
        const least = index === 0 ? times[0] / 2 : 0;
        assert(gpuTime >= least && gpuTime < times[index] + 0.001, `${gpuTime} and ${times[index]}`);
      }
    });

    vulkanTest("holds the next frame back until it has finished", { validationBelow: true }, async ({ open }) => {
      const device = open();
      using ways = waysOn(device);
      const { pacer, run } = loopOn(device, undefined, { framesInFlight: 1 });
      await run(1, (frame) => [ways[way](frame), updateLayer({ hangFences: true })]);
      const next = pacer.begin();
      const early = await Promise.race([next, sleep(60)]);
      updateLayer({ hangFences: false });
      assertEquals([early, (await next).index], [undefined, 1]);
    });

    vulkanTest("is timed only on request, and refuses other options", async ({ open }) => {
      const device = open();
      using ways = waysOn(device);
      using frame = device.queue.createPacer().beginSync();
      await refusesAsync(() => ways[way](frame).gpuTime(), TypeError, "not timed");
      refuses(() => ways[way](frame, { timed: 1 }), TypeError, "timed must be a boolean");
      refuses(() => ways[way](frame, { time: true }), TypeError, 'got "time"');
    });
  });
}

describe("a submission of the queue's", () => {
  const counted = (pacer) => pacer.frames().map(({ submit, end }) => submit < end);

  vulkanTest("counts in the frame that opened last, and in none between frames", ({ open }) => {
    const { queue } = open();
    const pacers = [queue.createPacer(), queue.createPacer()];
    const submit = () => queue.submit(() => {}).waitSync();
    for (const openDuring of [[0, 1], [1, 0], [], [0]]) {
      const frames = openDuring.map((which) => pacers[which].beginSync());
      submit();
      frames.forEach((frame) => frame.end());
    }
    assertEquals(pacers.map(counted), [[false, true, true], [true, false]]);
  });

  vulkanTest("does not count in a frame of another queue", { queueFamilies: [{ count: 2 }] }, ({ open }) => {
    const { queues } = open({ queues: [{}, {}] });
    const pacer = queues[0].createPacer();
    const frame = pacer.beginSync();
    queues[1].submit(() => {}).waitSync();
    frame.end();
    assertEquals(counted(pacer), [false]);
  });

  vulkanTest("may be made while the frame records, or end the frame, or dispose the pacer", ({ open }) => {
    const { queue } = open();
    const pacer = queue.createPacer();
    let frame = pacer.beginSync();
    frame.submit(() => void queue.submit(() => {})).waitSync();
    frame.end();
    frame = pacer.beginSync();
    queue.submit(() => frame.end()).waitSync();
    assertEquals(counted(pacer), [true, false]);
    pacer.beginSync();
    queue.submit(() => pacer.dispose()).waitSync();
    const pools = layerCounts().vkCreateQueryPool;
    for (let left = 8; left > 0; left--) queue.submit(() => {});
    assertEquals(layerCounts().vkCreateQueryPool, pools);
  });
});

describe("submitRaw", () => {
  vulkanTest("orders its work with ours, outside a frame too", async ({ open }) => {
    const device = open();
    using ways = waysOn(device);
    const copy = device.createBuffer({ size: 4 });
    ways.destination.write(new Uint32Array([1]));
    ways["queue.submitRaw"]();
    device.queue.submit((commands) => commands.copy(ways.destination, copy, { size: 4 }));
    assertEquals(new Uint32Array((await copy.read()).buffer)[0], 7);
  });

  vulkanTest("passes on what its callback throws, and leaks nothing", ({ open }) => {
    const device = open();
    using ways = waysOn(device);
    using frame = device.queue.createPacer().beginSync();
    const fail = () => {
      throw new RangeError("mine");
    };
    for (let left = 3; left > 0; left--) assertThrows(() => device.queue.submitRaw(fail), RangeError, "mine");
    refuses(() => device.queue.submitRaw(), TypeError, "submit must be a function");
    refuses(() => device.queue.submitRaw(() => Promise.reject(new Error("Unheard"))), TypeError, "must not be async");
    assert(ways["queue.submitRaw"](frame).waitSync());
  });

  vulkanTest("keeps the VkQueue for a callback that disposes the device", ({ open }) => {
    const device = open();
    const submit = bindCommand(device, "vkQueueSubmit", COMMANDS.vkQueueSubmit);
    const callback = (
      queue,
    ) => [device.dispose(), assertEquals(layerCounts().vkDestroyDevice ?? 0, 0), submit(queue, 0, null, 0n)];
    refuses(() => device.queue.submitRaw(callback, { timed: true }), Deno.errors.BadResource, "disposed");
  });
});

describe("a queue's pacer", () => {
  vulkanTest("draws into its swapchain from requestAnimationFrame", async ({ open }) => {
    const { pacer, paint } = stage(open);
    pacer.requestAnimationFrame((_time, frame) => paint(frame, GREEN));
    await shows(GREEN);
  });

  for (const owner of ["pacer", "device"]) {
    vulkanTest(`ends its loop quietly, in whichever microtask the ${owner} is disposed`, async ({ instance }) => {
      const vulkan = instance();
      for (let depth = 0; depth < 24; depth++) {
        using device = vulkan.createDevice();
        const pacer = device.queue.createPacer({ mode: "off", framesInFlight: 16 });
        const dispose = async () => {
          for (let left = depth; left > 0; left--) await null;
          ({ pacer, device })[owner].dispose();
        };
        // The next frame then needs no turn of the event loop, so its start races with that continuation.
        const { now } = performance;
        const frozen = performance.now();
        performance.now = () => frozen;
        try {
          for await (const frame of pacer) {
            frame.submit(() => {});
            if (frame.index === 0) dispose();
          }
        } finally {
          performance.now = now;
        }
      }
    });
  }
});

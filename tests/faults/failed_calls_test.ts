import { assert, assertEquals, assertInstanceOf, assertStringIncludes, assertThrows } from "@std/assert";
import { COMMANDS, EXTENSION_COMMANDS } from "../../ffi/commands.ts";
import { VulkanError } from "../../mod.ts";
import { layerCounts, layerFaults, layerLog, RESULTS, updateLayer } from "../support/layer.ts";
import { eachCase } from "../support/subprocess.ts";
import { failureOf, sceneTestsIn, withScene } from "./scene.ts";
import { runGallerySession, runSession, STYLES } from "./session.ts";

const test = sceneTestsIn(import.meta);
const SIGNATURES = { ...COMMANDS, ...EXTENSION_COMMANDS };
const canFail = (command) => SIGNATURES[command]?.result === "i32" || /^vkCreate.*Surface/.test(command);
const blocks = (command) => /Wait|Acquire/.test(command);

/**
 * Fails each call in a session of its own, and resolves to the commands that were failed. The step that failed is
 * repeated, and the session must then end well.
 */
async function failInTurn(script, session, chosen) {
  await withScene(script, (scene) => session(scene));
  const calls = Object.entries(layerCounts()).filter(([command]) => chosen(command))
    .flatMap(([command, count]) => Array.from({ length: count }, (_, index) => ({ command, call: index + 1 })));
  const cases = Object.fromEntries(calls.map((fault) => [`${fault.command} #${fault.call}`, fault]));
  const failed = new Set();

  await eachCase(cases, async ({ command, call }) => {
    const errors = [];
    const attempt = async (step) => {
      const error = await failureOf(step);
      if (!error) return;
      assertInstanceOf(error, VulkanError, error.stack);
      errors.push(error.message);
      await step();
    };
    const faults = [{ command, call, result: RESULTS.OUT_OF_HOST_MEMORY }];
    await withScene({ ...script, faults }, (scene) => session(scene, attempt));
    // How often a session polls, and so how many batches it needs, depends on timing.
    if (!layerFaults().hit) return assertEquals(errors, []);
    failed.add(command);
    // Destruction cannot fail. If its wait for an acquire's fence does, it polls the fence instead.
    if (command === "vkWaitForFences" && errors.length === 0) {
      const calls = layerLog().filter((call) => /Fence/.test(call.command));
      const failure = calls.findIndex((call) => call.result === RESULTS.OUT_OF_HOST_MEMORY);
      return assertEquals(calls.slice(failure + 1, failure + 3).map((call) => call.command), [
        "vkGetFenceStatus",
        "vkDestroyFence",
      ]);
    }
    assertEquals(errors.length, 1);
    const named = /^vkCreate.*Surface/.test(command) ? "glfwCreateWindowSurface" : command;
    assertStringIncludes(errors[0], `${named} returned VK_ERROR_OUT_OF_HOST_MEMORY`);
  });
  return failed;
}

async function failInWindow(style, chosen) {
  const failed = await failInTurn({ windowed: true }, (scene, attempt) => runSession(scene, style, attempt), chosen);
  for (const command of ["vkWaitForFences", "vkAcquireNextImageKHR", "vkQueueWaitIdle", "vkDeviceWaitIdle"]) {
    assert(failed.has(command), `${command} was never failed`);
  }
}

test("any call may fail: it is named, can be tried again and leaks nothing", () => failInWindow(STYLES.async, canFail));

test("so may the blocking form of each wait", () => failInWindow(STYLES.sync, blocks));

test("so may each call behind the other kinds of image, binding and pass", async () => {
  // Opening a device, allocation and the steps of a batch are swept above.
  const chosen = (command) =>
    canFail(command) && !/Instance|Device|Enumerate|Fence|Buffer|(Allocate|Map|Image)Memory|Flush/.test(command);
  const failed = await failInTurn({}, runGallerySession, chosen);
  for (
    const kind of ["Image", "ImageView", "Sampler", "RenderPass", "Framebuffer", "DescriptorSetLayout", "QueryPool"]
  ) {
    assert(failed.has(`vkCreate${kind}`), `vkCreate${kind} was never failed`);
  }
});

test(
  "a result that the library does not know is an error with its number",
  { failure: -77, success: 77 },
  (result) =>
    withScene({}, ({ queue }) => {
      updateLayer({ faults: [{ command: "vkQueueSubmit", result }] });
      const error = assertThrows(() => queue.submit(() => {}), VulkanError, `returned VkResult(${result})`);
      assertEquals([error.command, error.code], ["vkQueueSubmit", result]);
    }),
);

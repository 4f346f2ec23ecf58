import { assertEquals, assertInstanceOf } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { HANDLE_ITEMS, U32_ITEMS } from "../../ffi/enumerate.ts";
import { checkResult, enumerate } from "../../ffi/mod.ts";
import { Result } from "../../ffi/result.ts";
import { DeviceLostError, VulkanError } from "../../mod.ts";
import { refuses } from "../support/refusal.ts";

const site = { command: "vkList", action: "list things" };

describe("checkResult", () => {
  const cases = [
    [-2, VulkanError, "VK_ERROR_OUT_OF_DEVICE_MEMORY"],
    [2, VulkanError, "VK_TIMEOUT"],
    [-42, VulkanError, "VkResult(-42)"],
    [-4, DeviceLostError, "VK_ERROR_DEVICE_LOST"],
  ];
  for (const [code, type, result] of cases) {
    it(`throws ${result} with the command, the action and the advice`, () => {
      const error = refuses(() => checkResult(code, { ...site, advice: "Try again" }), type);
      assertInstanceOf(error, VulkanError);
      assertEquals(error.message, `Cannot list things: vkList returned ${result}. Try again`);
      assertEquals([error.command, error.result, error.code], ["vkList", result, code]);
    });
  }
});

describe("enumerate", () => {
  /** A driver whose list of 1, 2, 3… has the length that `lengthAt` gives for each call. */
  function list(lengthAt) {
    let calls = 0;
    return enumerate(U32_ITEMS, (count, items) => {
      const length = lengthAt(calls++);
      count[0] = items ? Math.min(count[0], length) : length;
      if (items) new Uint32Array(items.buffer).set(Array.from({ length: count[0] }, (_, index) => index + 1));
      return count[0] < length ? Result.INCOMPLETE : Result.SUCCESS;
    }, site);
  }

  const cases = { empty: [0], steady: [3, 3], shrinking: [3, 1], growing: [1, 2, 2, 4, 4, 4] };
  for (const [name, lengths] of Object.entries(cases)) {
    it(`reads a list that is ${name}`, () => {
      assertEquals(list((call) => lengths[call]), [1, 2, 3, 4].slice(0, lengths.at(-1)));
    });
  }

  it("gives up on a list that never stops growing", () => {
    refuses(() => list((call) => call + 1), VulkanError, "vkList returned VK_INCOMPLETE");
  });

  it("reads no more than it made room for, from a command that returns nothing", () => {
    const overstate = (count, items) => {
      count[0] = items ? 5 : 1;
      items?.fill(0xff);
    };
    assertEquals(enumerate(HANDLE_ITEMS, overstate, site), [2n ** 64n - 1n]);
  });

  it("reports a failure of either call", () => {
    for (const results of [[-1], [0, -1]]) {
      const call = (count) => (count[0] = 1, results.shift());
      refuses(() => enumerate(U32_ITEMS, call, site), VulkanError, "vkList returned VK_ERROR_OUT_OF_HOST_MEMORY");
    }
  });
});

/**
 * Mesa's hardware drivers, over a stub kernel that does no GPU work. They are on the current stack only.
 *
 * @module
 */

import { assertEquals } from "@std/assert";
import { it } from "@std/testing/bdd";
import { succeed } from "./command.ts";
import { isolatedIn } from "./subprocess.ts";
import { currentStack, takeValidationMessages, validationEnv } from "./validation.ts";

/** One GPU for each driver. */
export const GPUS = ["radv", "turnip", "nvk", "honeykrisp"];

/** The variables that put a subprocess on a GPU that `tools/on_driver.sh` names, such as `"nvk"`. */
export async function driverEnv(gpu) {
  const lines = (await succeed(["tools/on_driver.sh", gpu])).trim().split("\n");
  return Object.fromEntries(lines.map((line) => line.split("=")));
}

/**
 * Declares tests that each run in a process on one such GPU: `test(gpu, name, body)`. They fail on any
 * message from the validation layer, which also reports objects that are left when their device is destroyed.
 */
export function driverTestsIn(meta) {
  return (gpu, name, body) => {
    const isolated = isolatedIn(meta, async () => ({ ...await driverEnv(gpu), ...validationEnv() }));
    (currentStack ? isolated : it.skip)(`${gpu} ${name}`, async () => {
      await body();
      assertEquals(takeValidationMessages(), []);
    });
  };
}

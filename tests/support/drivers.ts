/**
 * Mesa's hardware drivers, over a stub kernel that does no GPU work. They are on the current stack only.
 *
 * @module
 */

import { succeed } from "./command.ts";

/** The variables that put a subprocess on a GPU that `tools/on_driver.sh` names, such as `"nvk"`. */
export async function driverEnv(gpu) {
  const lines = (await succeed(["tools/on_driver.sh", gpu])).trim().split("\n");
  return Object.fromEntries(lines.map((line) => line.split("=")));
}

import { skipExitHandlers } from "../../ffi/library.ts";
import { runSync } from "../core/steps.ts";
import type { DeviceContext } from "./context.ts";

/** The last that a script hears of its end: a return or `Deno.exit()`, an uncaught error, and a rejection. */
const LAST_EVENTS = ["unload", "error", "unhandledrejection"];
/** How many milliseconds an exit waits for a queue. */
const GRACE = 200;

/**
 * Keeps the process from crashing as it ends with the device still open. C's `exit` runs the driver's destructors under
 * the driver's own threads, which may be compiling a shader. So work gets a moment to finish, and if it does not, the
 * destructors are skipped.
 */
export function guardExit({ driver, timelines }: DeviceContext): void {
  const settle = (event: Event) => {
    if (event.defaultPrevented) return;
    try {
      if (timelines.every((timeline) => runSync(timeline.wait(timeline.submitted, GRACE, "exit")))) return;
    } catch {
      // A driver that fails may be doing anything.
    }
    skipExitHandlers();
  };
  for (const type of LAST_EVENTS) addEventListener(type, settle);
  driver.lifetime.defer(() => LAST_EVENTS.forEach((type) => removeEventListener(type, settle)));
}

import { skipExitHandlers } from "../../ffi/exit_handlers.ts";
import { isRunningAsync, runSync, sleep, SLICE } from "../core/steps.ts";
import type { DeviceState } from "./device_state.ts";

/** The last that a script hears of its end: a return or `Deno.exit()`, an uncaught error, and a rejection. */
const LAST_EVENTS = ["unload", "error", "unhandledrejection"];
/** How many milliseconds an exit waits for a queue. */
const GRACE = 200;

/**
 * Keeps the process from crashing as it ends with the device still open. C's `exit` runs the destructors of the driver
 * and of layers under threads that are still inside them, such as one that compiles a shader. So those get a moment to
 * finish, and if the GPU's work does not, the destructors are skipped.
 */
export function guardExit(device: DeviceState): void {
  const listener = (event: Event) => {
    if (event.defaultPrevented || settle(device)) return;
    skipExitHandlers();
    // One of those handlers is Deno's own, which does this. After an error the script may yet go on.
    if (event.type === "unload" && Deno.stdin.isTerminal()) Deno.stdin.setRaw(false);
  };
  for (const type of LAST_EVENTS) addEventListener(type, listener);
  device.driver.lifetime.defer(() => LAST_EVENTS.forEach((type) => removeEventListener(type, listener)));
}

/** Whether the device came to rest in time. */
function settle({ driver, timelines, beforeExit }: DeviceState): boolean {
  for (const stop of beforeExit) stop();
  try {
    if (!timelines.every((timeline) => runSync(timeline.wait(timeline.submitted, GRACE, "exit")))) return false;
  } catch {
    if (!driver.lost) return false;
  }
  // A nonblocking call cannot be joined from here, but it ends within a slice. A disposed device is waiting for one.
  if (isRunningAsync() || driver.lifetime.disposed) sleep(2 * SLICE, false);
  return true;
}

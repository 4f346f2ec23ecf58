/**
 * Collects what the Khronos validation layer says, with synchronisation checks on. Import it before the first instance
 * is created. From then on, whatever native code prints to C's `stdout` is taken for a message.
 *
 * @module
 */

import { control } from "../layer/control.ts";
import { stackKnows, VALIDATION_SETTINGS } from "./build.ts";

Deno.env.set("VK_LAYER_SETTINGS_PATH", VALIDATION_SETTINGS);
control("capture");

/** Whether the headers and the validation layer are new enough to know every extension that the library uses. */
export const currentStack: boolean = stackKnows("VK_QCOM_queue_perf_hint");

/** Returns and clears the warnings and errors of every instance, and the breaches that the test layer has seen. */
export function takeValidationMessages(): string[] {
  return control("take_messages")
    .split(/^(?=.*Validation (?:Error|Warning): \[)/m)
    .map((message) => message.trim())
    .filter(Boolean);
}

/**
 * Variables that force validation on a subprocess, which then prints each "Validation Error" and "Validation Warning"
 * to its standard output. `layerEnv` does this too, so use one or the other.
 */
export function validationEnv(): Record<string, string> {
  return { VK_INSTANCE_LAYERS: "VK_LAYER_KHRONOS_validation", VK_LAYER_SETTINGS_PATH: VALIDATION_SETTINGS };
}

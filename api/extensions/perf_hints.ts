import { EXTENSION_COMMANDS } from "../../ffi/commands.ts";
import { clockRange, type PerfHint } from "../../pacing/perf_hint.ts";
import * as Vk from "../../structs/vulkan.ts";
import { Check } from "../core/check.ts";
import { isObject } from "../core/show.ts";
import type { Driver } from "../driver/driver.ts";
import type { Timeline } from "../driver/timeline.ts";

/** A hint that lasts until it is disposed. */
export interface PerfHintHold extends Disposable {
  /** Whether the driver took it: `false` if the queue has no hints. */
  readonly taken: boolean;
  /** Brings the earlier hint back. Doing so again is harmless. */
  dispose(): void;
}

/** One level of a queue's stack of hints. */
export interface HintLevel {
  hint: PerfHint;
}

const TYPES = {
  default: Vk.PERF_HINT_TYPE_DEFAULT_QCOM,
  min: Vk.PERF_HINT_TYPE_FREQUENCY_MIN_QCOM,
  max: Vk.PERF_HINT_TYPE_FREQUENCY_MAX_QCOM,
};
const HINT_KEYS = ["scale"];
const FIELDS = Vk.PerfHintInfo.fields;
const COMMAND = "vkQueueSetPerfHintQCOM";

type Command = Deno.UnsafeFnPointer<typeof EXTENSION_COMMANDS[typeof COMMAND]>;

/** Throws unless `hint` is a {@link PerfHint}. */
export function checkPerfHint(hint: unknown, check: Check): asserts hint is PerfHint {
  if (hint === "default" || hint === "min" || hint === "max") return;
  if (!isObject(hint)) throw check.shape("hint", hint, '"default", "min", "max" or { scale }');
  check.integer("scale", check.keys("hint", hint, HINT_KEYS).scale, 0, 100);
}

/**
 * The range of clock frequencies left to the platform, by the ranking and rounding of `VK_QCOM_queue_perf_hint`.
 *
 * @param hints The hint of every active queue on the device, in any process.
 * @param frequencies The device's clock steps, in any order and any unit.
 */
export function resolvePerfHints(
  hints: readonly PerfHint[],
  frequencies: readonly number[],
): { min: number; max: number } {
  const check: Check = new Check("resolve perf hints");
  for (const hint of check.array("hints", hints)) checkPerfHint(hint, check);
  if (check.array("frequencies", frequencies).length === 0) {
    throw check.outOfRange("frequencies must be one or more, got none");
  }
  for (const [i, frequency] of frequencies.entries()) {
    if (Number.isFinite(frequency) && frequency > 0) continue;
    throw check.badNumber(`frequencies[${i}]`, frequency, "a positive finite number");
  }
  return clockRange(hints, frequencies);
}

/**
 * The hints of one queue, as a stack whose top is in force. Levels may be left in any order.
 *
 * [`vkQueueSetPerfHintQCOM`](https://registry.khronos.org/vulkan/specs/latest/man/html/vkQueueSetPerfHintQCOM.html)
 */
export class PerfHints {
  readonly #driver: Driver;
  readonly #queue: Deno.PointerObject;
  readonly #command: Command;
  readonly #info = Vk.PerfHintInfo.create();
  /** Hints come checked, and `Struct.write` would add a tenth to the cost of the call. */
  readonly #view = new DataView(this.#info.buffer);
  readonly #levels: HintLevel[] = [{ hint: "default" }];

  /** The hints of a queue, if it takes any. */
  static of(driver: Driver, { handle, family }: Timeline): PerfHints | undefined {
    const command = family.perfHints && driver.extensionCommand("queuePerfHint", COMMAND, EXTENSION_COMMANDS[COMMAND]);
    return command ? new PerfHints(driver, handle, command) : undefined;
  }

  private constructor(driver: Driver, queue: Deno.PointerObject, command: Command) {
    this.#driver = driver;
    this.#queue = queue;
    this.#command = command;
  }

  get top(): HintLevel {
    return this.#levels[this.#levels.length - 1];
  }

  set(level: HintLevel, hint: PerfHint, action: string): void {
    level.hint = level === this.top ? this.#send(hint, action) : hint;
  }

  push(hint: PerfHint, action: string): HintLevel {
    this.#levels.push({ hint: this.#send(hint, action) });
    return this.top;
  }

  remove(level: HintLevel): void {
    const index = this.#levels.indexOf(level);
    if (index < 0) return;
    this.#levels.splice(index, 1);
    // A hint ends with its device.
    const live = !this.#driver.lifetime.disposed && !this.#driver.lost;
    if (live && index === this.#levels.length) this.#send(this.top.hint, "restore perf hint");
  }

  /** Returns a copy of the hint, which the caller cannot change. */
  #send(hint: PerfHint, action: string): PerfHint {
    this.#driver.checkNotLost(action);
    const scaled = typeof hint === "object";
    const scale = scaled ? hint.scale : 0;
    this.#view.setUint32(FIELDS.type.offset, scaled ? Vk.PERF_HINT_TYPE_FREQUENCY_SCALED_QCOM : TYPES[hint], true);
    this.#view.setUint32(FIELDS.scale.offset, scale, true);
    // A getter of the hint may have disposed the device.
    this.#driver.lifetime.checkExists(action);
    this.#driver.check(this.#command.call(this.#queue, this.#info), COMMAND, action);
    return scaled ? { scale } : hint;
  }
}

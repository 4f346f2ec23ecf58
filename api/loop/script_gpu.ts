import type { BaseFrameTiming, FrameTiming } from "../../pacing/frame_timing.ts";
import { Check } from "../core/check.ts";
import type { Steps } from "../core/steps.ts";
import { type Gpu, type Ledger, untimed } from "./gpu.ts";
import { isPromise, Promised } from "./promised.ts";

const ending = new Check("end frame");

/** A GPU that is known only by the promises that a script gives for its frames, if it gives any. */
export class ScriptGpu implements Gpu {
  readonly asynchronous: boolean;
  readonly lost = false;
  readonly #gpuDone: (() => unknown) | undefined;
  /** The promises that the loop has not seen settled, oldest first. */
  readonly #pending: Promised[] = [];
  /** For each frame that has ended and not finished, whether its promise was fulfilled or may yet be. */
  readonly #known: boolean[] = [];
  #failure: PromiseRejectedResult | undefined;

  constructor(gpuDone: (() => unknown) | undefined) {
    this.#gpuDone = gpuDone;
    this.asynchronous = gpuDone !== undefined;
  }

  get busy(): boolean {
    return this.#pending.length > 0;
  }

  /** Throws what a promise was rejected with, once. */
  check(): void {
    const failure = this.#failure;
    this.#failure = undefined;
    if (failure) throw failure.reason;
  }

  close(ledger: Ledger, time: number): void {
    const last = this.#known.push(false) - 1;
    const promise = this.#gpuDone?.call(undefined);
    if (promise === undefined) return;
    if (!isPromise(promise)) throw ending.shape("what gpuDone returns", promise, "a promise or undefined");
    this.#known[last] = true;
    this.#pending.push(new Promised(promise));
    ledger.submit(time);
  }

  collect(ledger: Ledger): void {
    while (this.#pending[0]?.outcome) this.#complete(ledger, false);
  }

  *wait(ledger: Ledger, milliseconds: number): Steps<boolean> {
    const settled = yield* this.#pending[0].wait(milliseconds);
    if (settled) this.#complete(ledger, true);
    return settled;
  }

  seen(frame: FrameTiming): BaseFrameTiming {
    return untimed(frame, this.#known.shift()!);
  }

  #complete(ledger: Ledger, waited: boolean): void {
    const { time, result } = this.#pending.shift()!.outcome!;
    if (result.status === "rejected") {
      this.#failure ??= result;
      // Every frame before this one has finished, so it is the first.
      this.#known[0] = false;
    }
    ledger.complete(time, waited);
  }
}

import type { BaseFrameTiming, FrameTiming } from "../../pacing/frame_timing.ts";
import { sleep, SLICE, type Steps } from "../core/steps.ts";
import { type Gpu, type Ledger, untimed } from "../loop/gpu.ts";
import { Promised } from "../loop/promised.ts";
import type { DeviceWatch } from "./device_watch.ts";

/** A frame that is held back for more milliseconds than this shows that the loop has time to spare. */
const IDLE = 0.5;
/** A wait that takes less than this share of its frame costs nothing that matters. */
const NEGLIGIBLE = 0.02;
/** The most frames between tries of whether the loop has come to have time to spare. */
const MAX_REST = 1024;

/**
 * Where a pacer's device comes from. A canvas has none until it is configured, which may be in the middle of a frame.
 */
export interface DeviceSource {
  readonly device: DeviceWatch | undefined;
  /** Each runs just before every submission to that device. */
  readonly listeners: Set<() => void>;
}

export interface BlockingGpuSpec {
  readonly source: DeviceSource;
  /** How many earlier frames may be unfinished as a frame first submits. */
  backlog(): number;
}

interface Submission {
  readonly frame: number;
  /** Whether the moment at which it is found finished is that at which its frame did finish. */
  telling: boolean;
  /** Tells of its end, in a Deno that does not block. */
  done?: Promised;
}

/**
 * A GPU that can be seen only by waiting, without a timeout, for all of its work. It does that at two points:
 *
 * - Just before a frame's first submission. The CPU's work on that frame has then overlapped the GPU's on the last, and
 *   the GPU could not have started on it any sooner.
 * - At the frame's end, if the loop would only have slept. This sees the end of work that is over before the next
 *   frame.
 */
export class BlockingGpu implements Gpu {
  readonly #spec: BlockingGpuSpec;
  /** Oldest first. */
  readonly #unfinished: Submission[] = [];
  /** The open frame's, or else the last's. */
  #frame = { index: -1, input: 0 };
  /** There while a frame is open. */
  #ledger: Ledger | undefined;
  /** The last frame whose end was seen. */
  #seen = -1;
  /** Whether the last frame ended with a wait that may have held the next one up. */
  #costly = false;
  /** The first frame that may end with a wait, and how far that is put off if the wait has held the loop up. */
  #nextTry = 0;
  #rest = 1;

  constructor(spec: BlockingGpuSpec) {
    this.#spec = spec;
    spec.source.listeners.add(this.#submitting);
  }

  get busy(): boolean {
    return this.#unfinished.length > 0;
  }

  get vague(): boolean {
    return this.#spec.source.device?.vague ?? false;
  }

  get lost(): boolean {
    return this.#spec.source.device?.lost ?? false;
  }

  check(action: string): void {
    this.#spec.source.device?.check(action);
  }

  open(ledger: Ledger, waited: number): void {
    const { index } = this.#frame;
    if (index >= this.#nextTry) {
      this.#rest = this.#costly && waited < IDLE ? Math.min(2 * this.#rest, MAX_REST) : 1;
      this.#nextTry = index + this.#rest;
    }
    this.#frame = { index: index + 1, input: performance.now() };
    this.#ledger = ledger;
  }

  close(ledger: Ledger): void {
    const { index, input } = this.#frame;
    this.#ledger = undefined;
    this.#costly = false;
    if (index < this.#nextTry || this.#unfinished.at(-1)?.frame !== index) return;
    const start = performance.now();
    this.#drain(ledger, true);
    this.#costly = performance.now() - start > NEGLIGIBLE * (start - input);
  }

  collect(ledger: Ledger): void {
    // A promise may settle long after the GPU has finished, so its time is only a bound.
    while (this.#unfinished[0]?.done?.outcome) this.#complete(ledger, this.#unfinished[0].done.outcome.time, false);
  }

  *wait(ledger: Ledger, milliseconds: number): Steps<boolean> {
    const [oldest] = this.#unfinished;
    let async = true;
    if (milliseconds === Infinity) {
      if (!oldest.done) this.#drain(ledger, false);
      yield (mayAwait) => Number(async = mayAwait);
    }
    if (this.#unfinished[0] !== oldest) return true;
    if (!async) {
      // Its promise would never be heard, so the loop goes on unpaced.
      oldest.telling = false;
      this.#complete(ledger, performance.now(), false);
      return true;
    }
    if (oldest.done) return yield* oldest.done.wait(milliseconds);
    yield (async) => sleep(Math.min(milliseconds, SLICE), async);
    return false;
  }

  seen(frame: FrameTiming): BaseFrameTiming {
    return untimed(frame, frame.index === this.#seen);
  }

  dispose(): void {
    this.#spec.source.listeners.delete(this.#submitting);
  }

  readonly #submitting = (): void => {
    const [ledger, { index }, unfinished] = [this.#ledger, this.#frame, this.#unfinished];
    if (!ledger) return;
    const start = performance.now();
    const first = this.busy && unfinished.at(-1)!.frame !== index;
    if (first && index - unfinished[0].frame > this.#spec.backlog()) this.#drain(ledger, false);
    unfinished.push({ frame: index, telling: false });
    ledger.submit(start, performance.now());
  };

  /** A wait that is not `prompt`, and finds the GPU idle, cannot tell since when. */
  #drain(ledger: Ledger, prompt: boolean): void {
    const { blocked, promise } = this.#spec.source.device!.drain();
    const now = performance.now();
    const last = this.#unfinished.at(-1)!;
    last.telling ||= (blocked || prompt) && !this.lost;
    if (promise) {
      const done = new Promised(promise);
      for (const submission of this.#unfinished) submission.done ??= done;
    } else {
      while (this.busy) this.#complete(ledger, now, last.telling);
    }
  }

  #complete(ledger: Ledger, time: number, waited: boolean): void {
    const { frame, telling } = this.#unfinished.shift()!;
    if (telling && !this.vague) this.#seen = frame;
    ledger.complete(time, waited);
  }
}

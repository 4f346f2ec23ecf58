import { SlidingWindow } from "../sliding_window.ts";

/** What a finished frame took, in milliseconds. */
export interface Effort {
  /** When it was ready to be shown. If the GPU was not timed, its part is left out, and took up to `unseen`. */
  readonly ready: number;
  readonly unseen: number;
  /** From its planned start until then, had it waited for nothing. */
  readonly work: number;
  /** How long the script, the present and the GPU each took. */
  readonly cpuTime: number;
  readonly presentTime: number;
  readonly gpuTime: number;
}

/** A heavy frame is one this far up the spread of so many recent ones. */
const HEAVY = 0.9;
const WINDOW = 48;
/** A frame that lasts this many milliseconds longer than usual was resting. No reserve could cover it. */
const REST = 100;

/** What recent frames have taken, in milliseconds. */
export class Load {
  readonly #work = new SlidingWindow(WINDOW);
  readonly #away = new SlidingWindow(WINDOW);
  readonly #busy = new SlidingWindow(WINDOW);
  readonly #unseen = new SlidingWindow(WINDOW);

  /** The work of a usual frame, and of a heavy one. */
  get usual(): number {
    return this.#work.quantile(0.5);
  }

  get heavy(): number {
    return this.#work.quantile(HEAVY);
  }

  /** How long a heavy frame keeps the loop from waiting. */
  get away(): number {
    return this.#away.quantile(HEAVY);
  }

  /** How long a usual frame occupies the busier of the CPU and the GPU. */
  get busy(): number {
    return this.#busy.quantile(0.5);
  }

  /** How much of a usual frame's GPU time may be missing from its work. */
  get unseen(): number {
    return this.#unseen.quantile(0.5);
  }

  /** Whether a frame that lasted this long had a rest inside it. */
  isRest(milliseconds: number): boolean {
    return milliseconds > this.busy + REST;
  }

  add({ work, unseen, cpuTime, presentTime, gpuTime }: Effort): void {
    if (!this.isRest(cpuTime)) {
      this.#work.add(work);
      this.#away.add(cpuTime + presentTime);
    }
    this.#busy.add(Math.max(cpuTime, gpuTime));
    this.#unseen.add(unseen);
  }
}

import type { Device, PhysicalDevice, Priority, Queue, Submission } from "../../mod.ts";
import { Workload } from "../../workload/workload.ts";

/** Enough pixels to fill any GPU, and few enough that the lightest frame is light on a slow one. */
const SIZE = [640, 640] as const;

/** A device, and work to give it. */
export class Rig {
  readonly queue: Queue;
  readonly workload: Workload;
  readonly gpu: PhysicalDevice;

  constructor(gpu: PhysicalDevice, device: Device) {
    this.gpu = gpu;
    this.queue = device.queue;
    this.workload = new Workload(device, SIZE);
  }

  /** Opens another device like this one: on the same GPU and queue family, so that only the priority differs. */
  another(priority: Priority): Device {
    return this.gpu.createDevice({ queues: [{ family: this.queue.family.index, priority }] });
  }

  /** How many steps take a millisecond, in frames of about this length. */
  async calibrate(milliseconds: number): Promise<number> {
    const steps = await this.workload.calibrate(milliseconds);
    // Timestamps that show too little have made the frame too long.
    return steps / Math.max(milliseconds, this.leastLatency(steps) / 2);
  }

  submit(steps: number): Submission {
    return this.queue.submit(this.workload.draw(steps));
  }

  /** Milliseconds on the host's clock, from submitting a frame until it is seen to be done. */
  latency(steps: number): number {
    const start = performance.now();
    this.submit(steps).waitSync();
    return performance.now() - start;
  }

  /** The best of several, which other programs are least likely to have lengthened. */
  leastLatency(steps: number): number {
    return Math.min(...Array.from({ length: 9 }, () => this.latency(steps)));
  }

  /** Milliseconds for which a frame keeps the GPU busy, if the queue has timestamps. */
  gpuTime(steps: number): Promise<number | undefined> {
    return this.queue.submit(this.workload.draw(steps), { timed: true }).gpuTime();
  }
}

import type { Device, Instance, PacerOptions, SelectionOptions } from "../mod.ts";

/** One way to run a loop. */
export interface Mode {
  readonly name: string;
  readonly pacer: PacerOptions;
  /** Why it cannot run here, if it cannot. */
  readonly skipped?: string;
}

const HEADLESS = { system: "headless", size: { width: 16, height: 16 } } as const;

/** Opens a device that can draw, and lists the modes to compare on it. */
export function openForComparison(instance: Instance, options: SelectionOptions): { device: Device; modes: Mode[] } {
  const open = (more: SelectionOptions) =>
    instance.createDevice({ ...options, queues: [{ capabilities: ["graphics"] }], ...more });
  // Given a window, the modes present to that.
  let device = open({ antiLag: options.surface !== undefined });
  let skipped = device.physicalDevice.unavailable.antiLag;
  if (device.physicalDevice.antiLag && !options.surface) {
    // The plain device stays open until the other has proved itself, so that no failure here costs the other modes.
    let spare: Device | undefined;
    try {
      spare = open({ physicalDevice: device.physicalDevice.index, antiLag: true, surface: HEADLESS });
      presentOnce(spare);
      [device, spare] = [spare, device];
    } catch (error) {
      const cause = (error as Error).message.replaceAll(/\s+/g, " ");
      skipped = `The driver paces only a queue that presents, and presenting without a window failed (${cause})`;
    }
    spare?.dispose();
  }
  const modes: Mode[] = [
    { name: "unpaced", pacer: { mode: "off" } },
    { name: "wait for each frame", pacer: { mode: "off", framesInFlight: 1 } },
    { name: "software pacer", pacer: { mode: "software" } },
    { name: "driver anti-lag", pacer: { mode: "driver" }, skipped },
  ];
  return { device, modes };
}

/** Mesa's anti-lag ignores a queue until it has presented. */
function presentOnce(device: Device): void {
  using swapchain = device.createSwapchain();
  const frame = device.queue.createPacer({ swapchain, mode: "off" }).beginSync();
  frame.submit((commands) => commands.render(swapchain, () => {}));
  frame.end();
  device.queue.waitSync();
}

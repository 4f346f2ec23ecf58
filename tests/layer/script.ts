import type { Fault, GlobalPriority, QueueFamily, Script } from "../support/layer.ts";

type Value = number | bigint | boolean | string | undefined;

/** Lines of the layer's script, by their names in script.h and with their values in its order. */
type Lines = Record<string, readonly Value[]>;

const QUEUE_FLAGS = { graphics: 1, compute: 2, transfer: 4 };
const PRIORITIES = { low: 128, medium: 256, high: 512, realtime: 1024 };
const GPU_TYPES = { other: 0, integrated: 1, discrete: 2, virtual: 3, cpu: 4 };
const PRESENT_MODES = { immediate: 1, mailbox: 2, fifo: 4, "fifo-relaxed": 8 };
const REFUSALS = { accept: 0, "not-permitted": -1000174001, "initialization-failed": -3 };

const offer = (offered: boolean) => offered ? 2 : 1;

/** Every bit of the table, unless names are given. */
function mask<Name extends string>(bits: Record<Name, number>, names?: readonly Name[]): number {
  return (names ?? Object.keys(bits) as Name[]).reduce((sum, name) => sum | bits[name], 0);
}

function version(text = "0.0"): number {
  const [major, minor] = text.split(".").map(Number);
  return major << 22 | minor << 12;
}

function family({ flags, count = 1, present = true, timestampValidBits = -1, priorities }: QueueFamily): Value[] {
  return [mask(QUEUE_FLAGS, flags), count, present, timestampValidBits, mask(PRIORITIES, priorities)];
}

function globalPriority({ route = "khr", ceiling, unlisted, refuseAll, reportedCount }: GlobalPriority): Value[] {
  return [
    ...[route.startsWith("ext"), route === "ext+query", route === "khr", route === "core"].map(offer),
    ceiling && PRIORITIES[ceiling],
    unlisted && REFUSALS[unlisted],
    refuseAll && REFUSALS[refuseAll],
    reportedCount,
  ];
}

function fault({ command, call = 1, times = 1, result }: Fault): Value[] {
  return [command, call, Math.min(times, Number.MAX_SAFE_INTEGER), result, 0];
}

const ENCODERS: { [Key in keyof Required<Script>]: (value: Required<Script>[Key]) => Lines } = {
  log: (log) => ({ quiet: [!log] }),
  validationBelow: () => ({}),
  apiVersion: (text) => ({ apiVersion: [version(text)] }),
  gpus: (gpus) => ({
    gpus: [true, gpus.length, ...gpus.flatMap((gpu) => [GPU_TYPES[gpu.type], version(gpu.apiVersion)])],
    gpuNames: gpus.map((gpu) => gpu.name),
  }),
  hideDeviceExtensions: (names) => ({ hideDeviceExtensions: names }),
  hideInstanceExtensions: (names) => ({ hideInstanceExtensions: names }),
  portabilitySubset: (offered) => ({ portabilitySubset: [offer(offered)] }),
  limits: (limits) => ({
    limits: [
      limits.maxMemoryAllocationCount,
      limits.nonCoherentAtomSize,
      limits.minUniformBufferOffsetAlignment,
      limits.minStorageBufferOffsetAlignment,
      limits.maxUniformBufferRange,
      limits.maxStorageBufferRange,
      limits.maxPushConstantsSize,
    ],
  }),
  growing: (lists) => ({ growing: [lists.includes("physicalDevices"), lists.includes("deviceExtensions")] }),
  nullCommands: (names) => ({ nullCommands: names }),
  queueFamilies: (families) => ({ queueFamilies: [families.length, ...families.flatMap(family)] }),
  globalPriority: (priority) => ({ globalPriority: globalPriority(priority) }),
  perfHint: (hint) => {
    const { feature = hint !== false, supportedQueues } = typeof hint === "object" ? hint : {};
    return {
      perfHint: [offer(hint !== false), feature, mask(QUEUE_FLAGS, supportedQueues ?? ["graphics", "compute"])],
    };
  },
  antiLag: (antiLag) => {
    const { feature = antiLag !== false, blockMs = 0 } = typeof antiLag === "object" ? antiLag : {};
    return { antiLag: [offer(antiLag !== false), feature, Math.round(blockMs * 1e6)] };
  },
  memory: ({ discrete, nonCoherent }) => ({ memory: [discrete, nonCoherent === true, Boolean(nonCoherent)] }),
  timestamps: ({ period = 1, validBits = 64, start }) => ({ timestamps: [Math.round(period * 1e6), validBits, start] }),
  playedGpu: ({ stepMs, priorities, minClock = 100, defaultClock = 100, timestampPercent = 100 }) => ({
    playedGpu: [Math.round(stepMs * 1e6), priorities, minClock, defaultClock, timestampPercent],
  }),
  faults: (faults) => ({ faults: faults.flatMap(fault) }),
  hangFences: (hang) => ({ hangFences: [hang] }),
  currentExtent: (extent) => ({ currentExtent: extent ? [true, ...extent] : [] }),
  presentModes: (modes) => ({ presentModes: [mask(PRESENT_MODES, modes)] }),
  latch: (milliseconds) => ({ latch: [Math.round(milliseconds * 1e6)] }),
  refreshRate: (rate) => ({ refreshPeriod: [rate && Math.round(1e9 / rate)] }),
  hidden: (hidden) => ({ hidden: [hidden] }),
  presentWait: (offered) => ({ presentWait: [offer(offered)] }),
};

function encodeLine([name, values]: [string, readonly Value[]]): string {
  return [name, ...values].map((value = 0) => `${typeof value === "boolean" ? Number(value) : value}\t`).join("");
}

/** The text that script.c reads. It names only the settings given, so it serves for an update too. */
export function encodeScript(script: Script): string {
  return Object.entries(script)
    .filter(([, value]) => value !== undefined)
    .flatMap(([key, value]) => Object.entries(ENCODERS[key as keyof Script](value as never)))
    .map(encodeLine)
    .join("\n");
}

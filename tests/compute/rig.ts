import { shader, vulkanTest } from "../support/harness.ts";

/** The kinds of memory that GPUs have. */
export const MEMORIES = {
  shared: {},
  discrete: { memory: { discrete: true } },
  "non-coherent": { memory: { nonCoherent: true }, limits: { nonCoherentAtomSize: 256 } },
  "discrete, with a non-coherent cache": { memory: { discrete: true, nonCoherent: "cached" } },
};

/** A device, and a pipeline that adds an amount to each word that it is bound to. */
export function rig(device) {
  const pipeline = device.createComputePipeline({ code: shader("add.comp") });
  const add = (commands, range, amount = 1) =>
    commands.dispatch(pipeline, { buffers: [range], pushConstants: Uint32Array.of(amount), groups: [4] });
  return {
    device,
    pipeline,
    add,
    submit: (record) => device.queue.submit(record),
    run: (range, amount, queue = device.queue) => queue.submit((commands) => add(commands, range, amount)),
    words: (...values) => device.createBuffer({ data: Uint32Array.from(values) }),
  };
}

/** A `vulkanTest` whose body is given a {@link rig}. */
export function computeTest(name, ...rest) {
  const body = rest.pop();
  vulkanTest(name, ...rest, ({ open }) => body(rig(open())));
}

export async function readWords(buffer, options) {
  return [...new Uint32Array((await buffer.read(options)).buffer)];
}

/** The same bytes in each kind of container, at offsets of every alignment, between bytes that must be left out. */
export function containers(bytes) {
  const { length } = bytes;
  const padded = (offset, buffer = new ArrayBuffer(length + 16)) => {
    new Uint8Array(buffer).fill(0xee).set(bytes, offset);
    return buffer;
  };
  return [
    Uint8Array.from(bytes).buffer,
    new Uint8Array(padded(1), 1, length),
    new DataView(padded(3), 3, length),
    new Int16Array(padded(2), 2, length / 2),
    new Float32Array(padded(4), 4, length / 4),
    new Uint8Array(padded(5, new SharedArrayBuffer(length + 16)), 5, length),
    new Uint8Array(padded(7, new ArrayBuffer(length + 7, { maxByteLength: length + 64 })), 7),
  ];
}

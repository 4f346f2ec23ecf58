import { malformed, Refusal, truncated } from "./refusal.ts";

/** The words before the first instruction: magic, version, generator, id bound and schema. */
export const HEADER_WORDS = 5;

const MAGIC = 0x07230203;
const MAX_BYTES = 64 * 2 ** 20;
const HOW_TO_COMPILE = "Compile GLSL with `glslangValidator -V shader.comp -o shader.spv`, or WGSL with " +
  "`naga shader.wgsl shader.spv`, and pass the bytes from Deno.readFile()";

/** Copies a module into aligned, native-endian words, which the caller can no longer change. */
export function copyWords(code: unknown): Uint32Array<ArrayBuffer> {
  const bytes = viewBytes(code);
  if (bytes.length === 0) throw new Refusal("code is empty. Pass the bytes of a compiled SPIR-V module");
  if (bytes.length > MAX_BYTES) {
    throw new Refusal(`code must be at most 64 MiB (${MAX_BYTES} bytes), got ${bytes.length} bytes`, RangeError);
  }

  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const littleEndian = bytes.length >= 4 && view.getUint32(0, true) === MAGIC;
  if (!littleEndian && isText(bytes)) throw new Refusal(`code is source text, not binary SPIR-V. ${HOW_TO_COMPILE}`);
  if (bytes.length >= 4 && view.getUint32(0, littleEndian) !== MAGIC) {
    throw new Refusal(
      `code is not SPIR-V: its magic number is ${hex(view.getUint32(0, true))}, not ${hex(MAGIC)}. ${HOW_TO_COMPILE}`,
    );
  }
  if (bytes.length < HEADER_WORDS * 4) throw truncated(`${bytes.length} bytes are too few for the header`);
  if (bytes.length % 4 !== 0) throw truncated(`its length, ${bytes.length} bytes, is not a multiple of 4`);

  const words = new Uint32Array(bytes.length / 4);
  for (let i = 0; i < words.length; i++) words[i] = view.getUint32(i * 4, littleEndian);
  if ((words[1] & 0xffff00ff) !== 0x10000) throw malformed(`its version word, ${hex(words[1])}, is not that of a 1.x`);
  if (words[4] !== 0) throw malformed(`its schema word is ${hex(words[4])}, not 0`);
  return words;
}

function viewBytes(code: unknown): Uint8Array {
  if (typeof code === "string") throw new Refusal(`code is a string, not binary SPIR-V. ${HOW_TO_COMPILE}`);
  if (code instanceof Promise) throw new Refusal("code is a Promise. Await it first");
  if (!ArrayBuffer.isView(code) && !(code instanceof ArrayBuffer)) {
    const got = code === null ? "null" : typeof code;
    throw new Refusal(`code must be SPIR-V in an ArrayBuffer or a view of one, such as a Uint8Array, got ${got}`);
  }
  try {
    return ArrayBuffer.isView(code)
      ? new Uint8Array(code.buffer, code.byteOffset, code.byteLength)
      : new Uint8Array(code);
  } catch {
    throw new Refusal("the buffer behind code was transferred or shrunk. Pass one that still holds the SPIR-V");
  }
}

/** Whether the bytes start as UTF-8 with no control characters but white space. */
function isText(bytes: Uint8Array): boolean {
  // Streaming forgives a character that the cut splits.
  const start = new TextDecoder().decode(bytes.slice(0, 256), { stream: true });
  return /^(?:\s|[^\p{Cc}\ufffd])+$/u.test(start);
}

function hex(word: number): string {
  return `0x${word.toString(16).padStart(8, "0")}`;
}

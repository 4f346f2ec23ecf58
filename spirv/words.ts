import { describeValue, malformed, quote, Refusal, truncated } from "./refusal.ts";

/** The words before the first instruction: magic, version, generator, id bound and schema. */
export const HEADER_WORDS = 5;

const MAGIC = 0x07230203;
const MAX_BYTES = 64 * 2 ** 20;
const COMPILERS = {
  GLSL: "`glslangValidator -V shader.comp -o shader.spv`",
  WGSL: "`naga shader.wgsl shader.spv`",
  HLSL: "`dxc -spirv -T cs_6_0 shader.hlsl -Fo shader.spv`",
  Slang: "`slangc shader.slang -target spirv -o shader.spv`",
};
/** What gives a language away, in source text or in the name of a file. */
const SIGNS: readonly [RegExp, keyof typeof COMPILERS][] = [
  [/#version|\.(glsl|vert|frag|comp)$/, "GLSL"],
  [/@(compute|vertex|fragment|group)|\.wgsl$/, "WGSL"],
  [/\[shader\(|\.slang$/, "Slang"],
  [/\[numthreads|:\s*(SV_|register)|\.hlsl$/, "HLSL"],
];

/**
 * Copies a module into aligned, native-endian words, which the caller can no longer change.
 *
 * @param field The option that the module was given as.
 */
export function copyWords(code: unknown, field: string): Uint32Array<ArrayBuffer> {
  const bytes = viewBytes(code, field);
  if (bytes.length === 0) throw new Refusal(`${field} is empty. Pass the bytes of a compiled SPIR-V module`);
  if (bytes.length > MAX_BYTES) {
    throw new Refusal(`${field} must be at most 64 MiB (${MAX_BYTES} bytes), got ${bytes.length} bytes`, RangeError);
  }

  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const littleEndian = bytes.length >= 4 && view.getUint32(0, true) === MAGIC;
  const text = littleEndian ? undefined : asText(bytes);
  if (text) throw new Refusal(`${field} is source text, not binary SPIR-V. ${howToCompile(text)}`);
  if (bytes.length >= 4 && view.getUint32(0, littleEndian) !== MAGIC) {
    const magic = `its magic number is ${hex(view.getUint32(0, true))}, not ${hex(MAGIC)}`;
    throw new Refusal(`${field} is not SPIR-V: ${magic}. ${howToCompile("")}`);
  }
  if (bytes.length < HEADER_WORDS * 4) throw truncated(`${bytes.length} bytes are too few for the header`);
  if (bytes.length % 4 !== 0) throw truncated(`its length, ${bytes.length} bytes, is not a multiple of 4`);

  const words = new Uint32Array(bytes.length / 4);
  for (let i = 0; i < words.length; i++) words[i] = view.getUint32(i * 4, littleEndian);
  if ((words[1] & 0xffff00ff) !== 0x10000) throw malformed(`its version word, ${hex(words[1])}, is not that of a 1.x`);
  if (words[4] !== 0) throw malformed(`its schema word is ${hex(words[4])}, not 0`);
  return words;
}

function viewBytes(code: unknown, field: string): Uint8Array {
  if (typeof code === "string" || code instanceof URL) throw refuseString(String(code), field);
  if (code instanceof Promise) throw new Refusal(`${field} is a Promise. Await it first`);
  if (!ArrayBuffer.isView(code) && !(code instanceof ArrayBuffer)) {
    throw new Refusal(
      `${field} must be SPIR-V in an ArrayBuffer or a view of one, such as a Uint8Array, got ${describeValue(code)}`,
    );
  }
  try {
    return ArrayBuffer.isView(code)
      ? new Uint8Array(code.buffer, code.byteOffset, code.byteLength)
      : new Uint8Array(code);
  } catch {
    throw new Refusal(`the buffer behind ${field} was transferred or shrunk. Pass one that still holds the SPIR-V`);
  }
}

/** A string is a module that was read as text, source code or a path, and each has its own way out. */
function refuseString(text: string, field: string): Refusal {
  if (text.startsWith("\x03\x02#\x07")) {
    return new Refusal(`${field} is SPIR-V that was read as text, which damages it. Read it with Deno.readFile()`);
  }
  if (text === "" || /[\n;{#]/.test(text)) {
    return new Refusal(`${field} is a string, not binary SPIR-V. ${howToCompile(text)}`);
  }
  const wayOut = SIGNS.some(([sign]) => sign.test(text))
    ? howToCompile(text)
    : "Read the file first, and pass its bytes: await Deno.readFile(path)";
  return new Refusal(`${field} must be the bytes of SPIR-V, got the path ${quote(text)}. ${wayOut}`);
}

function howToCompile(source: string): string {
  const language = SIGNS.find(([sign]) => sign.test(source))?.[1];
  const ways = (language ? [language] : ["GLSL", "WGSL"] as const).map((name) => `${name} with ${COMPILERS[name]}`);
  return `Compile ${ways.join(", or ")}, and pass the bytes from Deno.readFile()`;
}

/** The start of the bytes, if it is UTF-8 with no control characters but white space. */
function asText(bytes: Uint8Array): string | undefined {
  // Streaming forgives a character that the cut splits.
  const start = new TextDecoder().decode(bytes.slice(0, 4096), { stream: true });
  return /^[\t\n\r\P{Cc}]+$/u.test(start) && !start.slice(0, 256).includes("\ufffd") ? start : undefined;
}

function hex(word: number): string {
  return `0x${word.toString(16).padStart(8, "0")}`;
}

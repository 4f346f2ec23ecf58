import { malformed } from "./refusal.ts";

const utf8 = new TextDecoder("utf-8", { ignoreBOM: true });

/** A view of one instruction, which never reads past its end. */
export class Instruction {
  /** The opcode. */
  readonly op: number;
  /** The number of words after the first, including any result type and result id. */
  readonly count: number;
  /** The index of its first word in the module. */
  readonly at: number;
  readonly #words: Uint32Array;

  constructor(words: Uint32Array, at: number) {
    this.op = words[at] & 0xffff;
    this.count = (words[at] >>> 16) - 1;
    this.at = at;
    this.#words = words;
  }

  /** The index of the word after its last. */
  get end(): number {
    return this.at + 1 + this.count;
  }

  /** One word, counted from the word after the opcode. */
  operand(index: number): number {
    if (index >= this.count) throw malformed(`${this} has too few operands`);
    return this.#words[this.at + 1 + index];
  }

  /** The operands from `index` on. */
  operands(index: number): Uint32Array {
    return this.#words.subarray(this.at + 1 + index, this.end);
  }

  /** The string that starts at operand `index`, cut to `maxBytes`. */
  string(index: number, maxBytes: number = Infinity): string {
    return utf8.decode(this.bytes(index, maxBytes));
  }

  /** The same, undecoded. */
  bytes(index: number, maxBytes: number = Infinity): Uint8Array {
    const bytes: number[] = [];
    while (bytes.length < maxBytes) {
      const byte = (this.operand(index + (bytes.length >> 2)) >>> (bytes.length % 4 * 8)) & 0xff;
      if (byte === 0) break;
      bytes.push(byte);
    }
    return new Uint8Array(bytes);
  }

  /** The index of the operand after the string that starts at operand `index`. */
  skipString(index: number): number {
    // Strings are padded with zeros, so only their last word has a zero top byte.
    while (this.operand(index++) >>> 24 !== 0);
    return index;
  }

  toString(): string {
    return `the instruction at word ${this.at} (opcode ${this.op})`;
  }
}

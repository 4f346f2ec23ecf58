export function alignUp(value: number, alignment: number): number {
  return Math.ceil(value / alignment) * alignment;
}

/** The free parts of a block, handed out first-fit. */
export class FreeRanges {
  readonly #size: number;
  /** In order, and never touching. */
  readonly #free: { start: number; end: number }[];

  constructor(size: number) {
    this.#size = size;
    this.#free = [{ start: 0, end: size }];
  }

  get unused(): boolean {
    return this.#free.length === 1 && this.#free[0].end - this.#free[0].start === this.#size;
  }

  /** The offset of `size` free bytes, if there is room. */
  take(size: number, alignment: number): number | undefined {
    for (const [index, { start, end }] of this.#free.entries()) {
      const offset = alignUp(start, alignment);
      if (offset + size > end) continue;
      const rest = [{ start, end: offset }, { start: offset + size, end }];
      this.#free.splice(index, 1, ...rest.filter((range) => range.start < range.end));
      return offset;
    }
  }

  giveBack(offset: number, size: number): void {
    const free = this.#free;
    const range = { start: offset, end: offset + size };
    let index = free.findLastIndex(({ start }) => start < offset) + 1;
    if (free[index]?.start === range.end) range.end = free.splice(index, 1)[0].end;
    if (free[index - 1]?.end === range.start) range.start = free.splice(--index, 1)[0].start;
    free.splice(index, 0, range);
  }
}

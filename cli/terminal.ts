import type { PerfHint } from "../mod.ts";

const colored = (): boolean => !Deno.noColor && Deno.stdout.isTerminal();

export const bold = (text: string): string => colored() ? `\x1b[1m${text}\x1b[22m` : text;
export const dim = (text: string): string => colored() ? `\x1b[2m${text}\x1b[22m` : text;

export function describeGpu({ name, type }: { name: string; type: string }): string {
  return type === "cpu" ? `${name}, a software driver` : name;
}

export function describeHint(hint: PerfHint): string {
  return typeof hint === "string" ? hint : `scale ${hint.scale}`;
}

/** Rows in columns: the first aligned left, and the others right. */
export function table(rows: readonly (readonly string[])[]): string[] {
  const widths = rows[0].map((_, column) => Math.max(...rows.map((row) => row[column].length)));
  return rows.map((row) =>
    row.map((cell, at) => at === 0 ? cell.padEnd(widths[0]) : cell.padStart(widths[at])).join("  ")
  );
}

/** One line on standard error that rewrites itself, and is gone when disposed. It shows only on a terminal. */
export class Progress implements Disposable {
  readonly #visible = Deno.stderr.isTerminal();
  #text = "";

  show(text: string): void {
    if (!this.#visible || text === this.#text) return;
    Deno.stderr.writeSync(new TextEncoder().encode(`\r${text.padEnd(this.#text.length)}\r`));
    this.#text = text;
  }

  [Symbol.dispose](): void {
    this.show("");
  }
}

/** Whether to run only long enough to show that a benchmark works. Its figures then mean nothing. */
export const QUICK: boolean = Deno.args.includes("--quick");

export function quantile(values: readonly number[], share: number): number {
  return values.toSorted((a, b) => a - b)[Math.round(share * (values.length - 1))];
}

export function median(values: readonly number[]): number {
  return quantile(values, 0.5);
}

/** Prints Markdown, ready for the manual. */
export function printTable(title: string, header: readonly string[], rows: readonly (readonly string[])[]): void {
  const lines = [header, header.map(() => "---"), ...rows].map((cells) => `| ${cells.join(" | ")} |`);
  console.log(`\n## ${title}\n\n${lines.join("\n")}`);
}

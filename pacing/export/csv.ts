import type { FrameTiming } from "../frame_timing.ts";
import { printable, type Run } from "./run.ts";

/** A frame with what it is measured against. PresentMon's frames start with their work and end with their wait. */
interface Row {
  frame: FrameTiming;
  first: FrameTiming;
  next: FrameTiming | undefined;
}

const COLUMNS: Record<string, (row: Row) => number | undefined> = {
  CPUStartTime: ({ frame, first }) => frame.input - first.input,
  MsBetweenAppStart: ({ frame, next }) => next && next.input - frame.input,
  MsCPUBusy: ({ frame }) => frame.end - frame.input,
  MsCPUWait: ({ frame, next }) => next && next.input - frame.end,
  MsGPULatency: ({ frame }) => frame.gpuStart - frame.input,
  MsGPUTime: ({ frame }) => frame.gpuEnd - frame.gpuStart,
  MsGPUBusy: ({ frame }) => frame.gpuTime,
  MsGPUWait: ({ frame }) => Math.max(0, frame.gpuEnd - frame.gpuStart - frame.gpuTime),
};

export function writeCsv(runs: readonly Run[]): string {
  const lines = [["Application", ...Object.keys(COLUMNS)].join(",")];
  for (const { name, frames } of runs) {
    const application = textCell(name);
    for (const [i, frame] of frames.entries()) {
      const row = { frame, first: frames[0], next: frames.at(i + 1) };
      lines.push([application, ...Object.values(COLUMNS).map((column) => column(row)?.toFixed(4) ?? "NA")].join(","));
    }
  }
  return lines.join("\n") + "\n";
}

function textCell(name: string): string {
  // An apostrophe keeps a spreadsheet from running what follows as a formula. Some locales split cells at semicolons.
  const text = printable(name).replace(/(?<=^|;)(?=[\s"]*[=+\-@＝＋－＠])/g, "'");
  return /[",;]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

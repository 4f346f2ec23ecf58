import type { FrameTiming } from "../frame_timing.ts";
import { printable, type Run } from "./run.ts";

/** A frame with what it is measured against. PresentMon's frames start with their work and end with their wait. */
interface Row {
  frame: FrameTiming;
  first: FrameTiming;
  next: FrameTiming | undefined;
}

type Columns = Record<string, (row: Row) => number | undefined>;

const COLUMNS: Columns = {
  CPUStartTime: ({ frame, first }) => frame.input - first.input,
  MsBetweenAppStart: ({ frame, next }) => next && next.input - frame.input,
  MsCPUBusy: ({ frame }) => frame.end - frame.input,
  MsCPUWait: ({ frame, next }) => next && next.input - frame.end,
  MsGPULatency: ({ frame }) => frame.gpuStart - frame.input,
  MsGPUTime: ({ frame }) => frame.gpuEnd - frame.gpuStart,
  MsGPUBusy: ({ frame }) => frame.gpuTime,
  MsGPUWait: ({ frame }) => Math.max(0, frame.gpuEnd - frame.gpuStart - frame.gpuTime),
};

/** The last is not one of PresentMon's. */
const DISPLAY_COLUMNS: Columns = {
  DisplayLatency: ({ frame: { input, displayed } }) => displayed === undefined ? undefined : displayed - input,
  MsUntilDisplayed: ({ frame: { end, displayed } }) => displayed === undefined ? undefined : displayed - end,
  MissedRefreshes: ({ frame }) => frame.missedRefreshes,
};

export function writeCsv(runs: readonly Run[]): string {
  const onScreen = runs.some(({ frames }) => frames.some(({ displayed }) => displayed !== undefined));
  const columns = onScreen ? { ...COLUMNS, ...DISPLAY_COLUMNS } : COLUMNS;
  const lines = [["Application", ...Object.keys(columns)].join(",")];
  for (const { name, frames } of runs) {
    const application = textCell(name);
    for (const [i, frame] of frames.entries()) {
      const row = { frame, first: frames[0], next: frames.at(i + 1) };
      lines.push([application, ...Object.values(columns).map((column) => column(row)?.toFixed(4) ?? "NA")].join(","));
    }
  }
  return lines.join("\n") + "\n";
}

function textCell(name: string): string {
  // An apostrophe keeps a spreadsheet from running what follows as a formula. Some locales split cells at semicolons.
  const text = printable(name).replace(/(?<=^|;)(?=[\s"]*[=+\-@＝＋－＠])/g, "'");
  return /[",;]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

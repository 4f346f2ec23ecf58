// Display latency and refreshes shown, by the compositor's clock, for an unpaced loop, the pacer and an oracle.
// On a Wayland desktop it runs there. On the current stack it starts Weston and sway, with no screen.
// SCREEN_LATCH is the latch to tell the oracle on a desktop, SCREEN_RUNS the runs, and SCREEN_ROWS a pattern of rows.
import { median, printTable, QUICK, spread } from "./report.ts";
import { type CompositorOptions, startSway, startWeston } from "./screen/compositor.ts";
import { buildJudge, type Desktop, type Figures, figuresOf, runTrial } from "./screen/run.ts";
import type { Trial } from "./screen/trial.ts";

/** A compositor and a load, with the pacers to set beside the unpaced loop and the oracle. */
interface Row extends CompositorOptions {
  readonly compositor?: "Weston" | "sway";
  readonly cpu: number;
  readonly note?: string;
  /** How many processes spin beside it. */
  readonly busy?: number;
  readonly trial?: Partial<Trial>;
  readonly sources: readonly (Trial["source"])[];
}

const [RUNS, SECONDS, SKIP] = QUICK ? [1, 1, 0] : [Number(Deno.env.get("SCREEN_RUNS") ?? 3), 8, 3];
const WESTON_LATCH = 7;
const SOURCES = ["present-timing", "present-wait", "presentation-time", "blocking"] as const;

const weston = (hz: number, cpu: number, more?: Partial<Row>): Row => ({
  compositor: "Weston",
  hz,
  cpu,
  sources: SOURCES,
  ...more,
});
const cap = (presentMode: "fifo" | "mailbox", maxFps: number) => ({ presentMode, pacer: { maxFps } });
const HEADLESS: Row[] = [
  ...[[60, 1], [60, 6], [120, 1], [144, 1], [144, 6], [240, 1]].map(([hz, cpu]) => weston(hz, cpu)),
  weston(60, 1, { latch: 14, note: "latch of 14 ms" }),
  weston(60, 1, { trial: cap("fifo", 59.94), note: "cap of 59.94" }),
  weston(60, 1, { trial: cap("mailbox", 60), note: "mailbox, cap of 60", sources: SOURCES.slice(0, 3) }),
  ...[60, 144, 240].map((hz) => weston(hz, 1, { busy: 2, note: "two busy processes" })),
  { compositor: "sway", hz: 60, cpu: 1, sources: SOURCES.slice(0, 3) },
];
const OWN_DESKTOP: Row[] = [1, 6].map((cpu) => ({ cpu, sources: [undefined] }));

const title = ({ compositor, hz, cpu, note }: Row) =>
  [compositor ?? "This desktop", hz && `${hz} Hz`, `${cpu} ms CPU`, note].filter(Boolean).join(", ");

async function measure(row: Row): Promise<string[][]> {
  const { compositor, cpu, busy = 0, trial, sources } = row;
  await using stack = new AsyncDisposableStack();
  const started = compositor && stack.use(await (compositor === "sway" ? startSway : startWeston)(row));
  // Lavapipe has neither extension, so NVK stands in. It does no GPU work, but its window-system code is the real one.
  const desktop: Desktop = started ? { env: started.env, driver: "nvk" } : {};
  for (let left = busy; left > 0; left--) {
    stack.use(new Deno.Command("sh", { args: ["-c", "while :; do :; done"] }).spawn());
  }

  const usual = { Weston: WESTON_LATCH, sway: 0 };
  const latch = row.latch ?? (compositor ? usual[compositor] : Number(Deno.env.get("SCREEN_LATCH") ?? WESTON_LATCH));
  const loops: Partial<Trial>[] = [
    { ...trial, pacer: { ...trial?.pacer, mode: "off" } },
    { pacer: { mode: "off" }, latch },
    // The thread that waits for presents runs in every mode, and takes its toll when no core is free.
    ...busy > 0 ? [{ pacer: { mode: "off" }, source: "present-wait" } as const] : [],
    ...sources.map((source) => ({ ...trial, source })),
  ];
  const names = ['"off"', "Oracle", ...busy > 0 ? ['"off", present-wait'] : []];
  const results = loops.map((): Figures[] => []);
  let refresh = 0;
  // The loops take turns, so that the machine's drift falls on all alike.
  for (let run = 0; run < RUNS; run++) {
    for (const [index, loop] of loops.entries()) {
      const verdict = await runTrial({ cpu, seconds: SECONDS, ...loop }, desktop);
      names[index] ??= `Pacer, ${verdict.source}`;
      refresh = verdict.refresh;
      results[index].push(figuresOf(verdict, SKIP));
    }
  }
  // Sway with no screen gives no rate, so the unpaced loop's stands in.
  const hz = refresh ? 1000 / refresh : median(results[0].map(({ rate }) => rate));
  return results.map((figures, index) => {
    const error = median(figures.map(({ error }) => error));
    return [
      index === 0 ? title(row) : "",
      names[index],
      spread(figures.map(({ latency }) => latency), 1, " ms"),
      spread(figures.map(({ rate }) => 100 * rate / hz), 1, "%"),
      Number.isNaN(error) ? "" : `${error.toFixed(2)} ms`,
    ];
  });
}

const onDesktop = Deno.env.has("WAYLAND_DISPLAY");
if (onDesktop || Deno.env.has("VKPACE_CURRENT_STACK")) {
  await buildJudge();
  const pattern = new RegExp(Deno.env.get("SCREEN_ROWS") ?? (QUICK ? "desktop|sway|144 Hz, 1 ms CPU$" : ""));
  const lines = [];
  for (const row of (onDesktop ? OWN_DESKTOP : HEADLESS).filter((row) => pattern.test(title(row)))) {
    console.error(`Measuring ${title(row)}`);
    lines.push(...await measure(row));
  }
  printTable(
    `From input to the screen: medians of ${RUNS} runs of ${SECONDS} s, from ${SKIP} s on`,
    ["Display and load", "Loop", "Display latency", "Refreshes shown", "Error of `displayed`"],
    lines,
  );
} else {
  console.log(
    "\nSkipped screen: it needs a Wayland desktop. Without one, run tools/current_stack.sh ./run bench screen",
  );
}

// The tables of the screen benchmark: what is run, where, and for how long.
import type { CompositorOptions } from "./compositor.ts";
import { afterRests, type Describe, withEarlier, withError, withEvenness, withSteps, withWorst } from "./figures.ts";
import type { Trial } from "./types.ts";

/** A trial, and how to judge it. */
export interface Loop extends Partial<Trial> {
  /** The second from which frames count. */
  readonly from?: number;
  /** How many times it is started in each run. */
  readonly starts?: number;
  readonly describe?: Describe;
  /**
   * By default NVK, over the stub kernel. It does no GPU work, but has Mesa's real window-system code and every
   * extension that tells of the display. Lavapipe has none of those extensions, but really draws, and runs WebGPU.
   */
  readonly driver?: "nvk" | "radv" | "lavapipe";
}

export interface Row extends CompositorOptions {
  readonly title: string;
  /** The program to run on. Left out, it is the user's desktop. */
  readonly on?: "weston" | "sway" | "kwin_wayland" | "mutter" | "Xvfb";
  /** How many processes spin beside it. */
  readonly busy?: number;
  /** For how many seconds it is given frames before any loop is judged. */
  readonly warmUp?: number;
  /** One for each column, or a gap. */
  readonly loops: readonly (Loop | undefined)[];
}

export interface Table {
  readonly name: string;
  readonly columns: readonly string[];
  readonly rows: readonly Row[];
}

/** Loops that learn nothing are steady at once. */
const BRIEFLY = { from: 0.5, seconds: 1.5 };
const off = (loop: Loop): Loop => ({ ...BRIEFLY, ...loop, pacer: { ...loop.pacer, mode: "off" } });
const oracle = ({ cpu = 1 }: Loop, latch: number) => off({ cpu, latch, seconds: 2 });

/** A row that sets the pacer beside the unpaced loop. */
const pair = (title: string, place: Partial<Row>, loop: Loop = {}): Row => ({
  title,
  ...place,
  loops: [off(loop), loop],
});

function steady(title: string, place: Partial<Row>, loop: Loop = {}): Row {
  return { title, on: "weston", ...place, loops: [off(loop), oracle(loop, place.latch ?? 7), loop] };
}

const STEADY: Row[] = [
  ...[[60, 1], [60, 6], [120, 1], [144, 1], [144, 6], [240, 1]].map(([hz, cpu]) =>
    steady(`${hz} Hz, ${cpu} ms`, { hz }, { cpu })
  ),
  steady("60 Hz, 1 ms, latch of 14 ms", { latch: 14 }),
  steady("60 Hz, 1 ms, cap of 59.94", {}, { pacer: { maxFps: 59.94 } }),
  steady("60 Hz, 1 ms, mailbox, cap of 60", {}, { presentMode: "mailbox", pacer: { maxFps: 60 } }),
  ...[60, 144, 240].map((hz) => steady(`${hz} Hz, 1 ms, two busy processes`, { hz, busy: 2 })),
  steady("sway, 60 Hz, 1 ms", { on: "sway", latch: 0 }),
];

const LESSER_SOURCES = ["present-wait", "presentation-time", "blocking"] as const;
const SOURCES = [[60, 1], [144, 6]].map(([hz, cpu]): Row => ({
  title: `${hz} Hz, ${cpu} ms`,
  on: "weston",
  hz,
  loops: LESSER_SOURCES.map((source) => ({ cpu, source, describe: withError })),
}));

const [WESTON, KWIN] = [{ on: "weston" }, { on: "kwin_wayland" }] as const;
/** Mutter's first frames are slow, and it drops some more while it recovers from them. */
const MUTTER = { on: "mutter", warmUp: 5 } as const;
const DESKTOPS: Row[] = [
  pair("KWin, 1 ms", KWIN),
  pair("KWin, 6 ms", KWIN, { cpu: 6 }),
  pair("Mutter, 1 ms", MUTTER),
  ...[4, 12].map((gpu) => pair(`Weston, 1 ms, and ${gpu} ms of GPU`, WESTON, { gpu })),
];

const RENDERERS = {
  "vkpace": {},
  "WebGPU": { renderer: "webgpu" },
  "SDL3": { renderer: "sdl" },
  // It brings its own work, and V8 takes some seconds to compile that.
  "three.js": { renderer: "three", cpu: 0, from: 4, seconds: 10 },
} satisfies Record<string, Loop>;

/** On lavapipe each renderer really draws, and all have the same source. */
const renderers = (title: string, place: Partial<Row>): Row[] => {
  const loops = Object.values(RENDERERS).map((loop): Loop => ({ ...loop, driver: "lavapipe" }));
  return [
    { title: `${title}, "off"`, ...place, loops: loops.map((loop) => off({ ...loop, from: 1, seconds: 2 })) },
    { title: `${title}, paced`, ...place, loops: loops.map((loop) => ({ seconds: 8, ...loop })) },
  ];
};

/** Of the drivers that `x11_present.c` can serve, only RADV has present-wait. */
const X11_LOOPS: Record<string, Loop> = {
  '"off"': off({}),
  "present-wait": { source: "present-wait", driver: "radv" },
  "present-events": { source: "present-events" },
  "blocking": { source: "blocking" },
  'WebGPU, "off"': off({ renderer: "webgpu" }),
  "WebGPU": { renderer: "webgpu" },
};
const X11 = [{ title: "Xvfb", on: "Xvfb" } as const, { title: "XWayland on Weston", ...WESTON, xwayland: true }].map(
  (place): Row => ({
    ...place,
    loops: Object.values(X11_LOOPS).map((loop) => ({ driver: "lavapipe", describe: withError, ...loop })),
  }),
);

const spikes = (latencyBias: number): Loop => ({
  spike: 30,
  pacer: { latencyBias },
  from: 7,
  seconds: 13,
  describe: withEarlier(1, 1.9),
});
const CHANGES: Row[] = [
  {
    title: "KWin, four frames between rests of 300 ms",
    ...KWIN,
    loops: [
      off({ restsFrom: 0, seconds: 2, describe: afterRests }),
      { restsFrom: 2.5, from: 2.5, describe: withEarlier(2, 2.5, afterRests) },
    ],
  },
  {
    title: "KWin, a resize in every 20 frames",
    ...KWIN,
    loops: [undefined, { resizesFrom: 2.5, from: 2.5, describe: withEarlier(2, 2.5, withWorst) }],
  },
  {
    title: "Weston, cap of 60 on 120 Hz, latch of 3 ms, 1 to 4 ms, seven starts",
    ...WESTON,
    hz: 120,
    latch: 3,
    loops: [undefined, { cpu: [1, 4], pacer: { maxFps: 60 }, starts: 7, seconds: 3, describe: withEvenness }],
  },
  {
    // Weston with no screen goes idle between such frames. KWin keeps its grid.
    title: "KWin, cap of 30, 1 to 4 ms, seven starts",
    ...KWIN,
    loops: [undefined, { cpu: [1, 4], pacer: { maxFps: 30 }, starts: 7, seconds: 4, describe: withEvenness }],
  },
  {
    title: "Weston, cap from 5 to 60",
    ...WESTON,
    loops: [undefined, { pacer: { maxFps: 5 }, capChange: [2, 60], from: 2, seconds: 4, describe: withSteps }],
  },
  {
    // Mutter has recovered 4 s after its slow frame.
    title: "Mutter, 10 s after it has recovered from one slow frame",
    ...MUTTER,
    loops: [undefined, { slowFrameAt: 3, from: 17, seconds: 20, describe: withEarlier(2, 2.9) }],
  },
  {
    title: "KWin, a spike of 30 ms in 120 frames, after three",
    ...KWIN,
    loops: [off({ spike: 30, seconds: 2.5 }), spikes(0.5)],
  },
  ...[0, 1].map((bias) => ({
    title: `KWin, such spikes with a bias of ${bias}`,
    ...KWIN,
    loops: [undefined, spikes(bias)],
  })),
  { title: "KWin, 14 ms ± 30% of GPU", ...KWIN, loops: [off({ gpu: [9.8, 18.2] }), { gpu: [9.8, 18.2], seconds: 12 }] },
];

export const TABLES: Table[] = [
  { name: "steady", columns: ['"off"', "Oracle", "Paced"], rows: STEADY },
  { name: "sources", columns: LESSER_SOURCES, rows: SOURCES },
  { name: "desktops", columns: ['"off"', "Paced"], rows: DESKTOPS },
  {
    name: "renderers",
    columns: Object.keys(RENDERERS),
    rows: [60, 144].flatMap((hz) => renderers(`${hz} Hz`, { ...WESTON, hz })),
  },
  { name: "x11", columns: Object.keys(X11_LOOPS), rows: X11 },
  { name: "changes", columns: ['"off"', "Paced"], rows: CHANGES },
];

/** The table for the user's own desktop and GPU. */
export function ownDesktop(latch: number): Table {
  const rows = [1, 6].map((cpu) => steady(`This desktop, ${cpu} ms`, { on: undefined, latch }, { cpu }));
  return { ...TABLES[0], rows };
}

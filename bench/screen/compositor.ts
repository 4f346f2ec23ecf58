/** A compositor that has no screen, and stops when it is disposed. */
export interface Compositor extends AsyncDisposable {
  /** The variables that point a program at it. */
  readonly env: Record<string, string>;
}

export interface CompositorOptions {
  readonly hz?: number;
  /** How many milliseconds before each refresh Weston stops taking frames, up to the period less one. */
  readonly latch?: number;
  readonly scale?: number;
}

/** Weston has fifo-v1, and a clock that can be trusted. */
export function startWeston({ hz = 60, latch = 7, scale = 1 }: CompositorOptions = {}): Promise<Compositor> {
  const flags = `--backend=headless --renderer=pixman --fake-seat --refresh-rate=${hz * 1000} --scale=${scale}`;
  const config = `[core]\nrepaint-window=${latch}\nidle-time=0\n[shell]\npanel-position=none\nstartup-animation=none\n`;
  return start(["weston", ...flags.split(" ")], config, {});
}

/** Mesa blocks inside the present on sway. Its clock runs a few percent fast, and `swaymsg` controls it. */
export function startSway({ hz = 60 }: CompositorOptions = {}): Promise<Compositor> {
  const config = `xwayland disable\noutput * mode 640x480@${hz}Hz\nfor_window [all] floating enable\n`;
  return start(["sway"], config, { WLR_BACKENDS: "headless", WLR_RENDERER: "pixman" });
}

async function start([program, ...args]: string[], config: string, more: Record<string, string>): Promise<Compositor> {
  const folder = await Deno.makeTempDir({ prefix: "vkpace-" });
  await Deno.writeTextFile(`${folder}/config`, config);
  const child = new Deno.Command(program, {
    args: [...args, `--config=${folder}/config`],
    env: { XDG_RUNTIME_DIR: folder, ...more },
    stdout: "null",
    stderr: "null",
  }).spawn();
  let running = true;
  const ended = child.status.then(() => running = false);
  const stop = async () => {
    if (running) child.kill();
    await ended;
    await Deno.remove(folder, { recursive: true });
  };
  const socket = async (pattern: RegExp) => {
    while (running) {
      for await (const { name } of Deno.readDir(folder)) if (pattern.test(name)) return `${folder}/${name}`;
      await new Promise((resolve) => setTimeout(resolve, 20));
    }
    await stop();
    throw new Error(`${program} did not start`);
  };
  const env: Record<string, string> = { XDG_RUNTIME_DIR: folder, XDG_SESSION_TYPE: "wayland" };
  env.WAYLAND_DISPLAY = await socket(/^wayland-\d+$/);
  if (program === "sway") env.SWAYSOCK = await socket(/^sway-ipc/);
  return { env, [Symbol.asyncDispose]: stop };
}

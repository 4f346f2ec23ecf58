/**
 * A private X server, and what a user and a window manager would do to the windows on it.
 *
 * @module
 */

import { assert } from "@std/assert";

const XLIB = {
  XOpenDisplay: { parameters: ["pointer"], result: "pointer" },
  XCloseDisplay: { parameters: ["pointer"], result: "i32" },
  XSync: { parameters: ["pointer", "i32"], result: "i32" },
  XDefaultRootWindow: { parameters: ["pointer"], result: "u64" },
  XInternAtom: { parameters: ["pointer", "buffer", "i32"], result: "u64" },
  XCreateSimpleWindow: {
    parameters: ["pointer", "u64", "i32", "i32", "u32", "u32", "u32", "u64", "u64"],
    result: "u64",
  },
  XMapWindow: { parameters: ["pointer", "u64"], result: "i32" },
  XResizeWindow: { parameters: ["pointer", "u64", "u32", "u32"], result: "i32" },
  XSendEvent: { parameters: ["pointer", "u64", "i32", "i64", "buffer"], result: "i32" },
  XChangeProperty: { parameters: ["pointer", "u64", "u64", "u64", "i32", "i32", "buffer", "i32"], result: "i32" },
};

/** Resolves to the first truthy result of `probe`, which is tried again and again for up to 30 s. */
export async function until(probe) {
  for (const deadline = performance.now() + 30_000; performance.now() < deadline;) {
    const result = await probe();
    if (result) return result;
    await new Promise((resolve) => setTimeout(resolve, 20));
  }
  throw new Error(`This never came true: ${probe}`);
}

/**
 * Starts Xvfb and points this process at it, until the result is disposed. Dispose its windows first. With no window
 * manager, each window opens at the top left corner with no frame.
 */
export async function startDisplay() {
  const folder = Deno.makeTempDirSync({ prefix: "vkpace-display-" });
  const server = new Deno.Command("Xvfb", {
    args: [..."-displayfd 1 -screen 0 1024x768x24 -nolisten tcp -terminate -nocursor -fbdir".split(" "), folder],
    stdin: "null",
    stdout: "piped",
    stderr: "null",
  }).spawn();
  let number = "";
  for await (const text of server.stdout.pipeThrough(new TextDecoderStream())) {
    if ((number += text).endsWith("\n")) break;
  }
  assert(number, "Xvfb did not start");
  server.unref();

  // Mesa complains of a missing XDG_RUNTIME_DIR. Given an empty one, nothing finds the desktop's Wayland socket either.
  const env = { DISPLAY: `:${number.trim()}`, XDG_RUNTIME_DIR: folder, XDG_SESSION_TYPE: "x11" };
  const earlier = Object.keys(env).map((name) => [name, Deno.env.get(name)]);
  for (const [name, value] of Object.entries(env)) Deno.env.set(name, value);

  // The server ends with its last client, so this connection keeps it up, and a crash leaves none behind.
  const library = Deno.dlopen("libX11.so.6", XLIB);
  const connection = library.symbols.XOpenDisplay(null);
  const x11 = (name, ...args) => {
    const result = library.symbols[name](connection, ...args);
    library.symbols.XSync(connection, 0);
    return result;
  };
  const atom = (name) => x11("XInternAtom", new TextEncoder().encode(`${name}\0`), 0);
  const xdotool = (...args) =>
    new TextDecoder().decode(new Deno.Command("xdotool", { args: args.map(String), env }).outputSync().stdout).trim();

  const stop = () => {
    Deno.removeSync(folder, { recursive: true });
    library.symbols.XCloseDisplay(connection);
    library.close();
    server.kill();
    for (const [name, value] of earlier) value === undefined ? Deno.env.delete(name) : Deno.env.set(name, value);
  };

  return {
    /** The variables that put a subprocess on this display. */
    env,
    /** Runs xdotool, and returns what it prints. */
    xdotool,

    /** Resolves to the id of the window whose title matches a regular expression, once it is on screen. */
    find: async (title) => BigInt(await until(() => xdotool("search", "--onlyvisible", "--name", title))),

    /** Opens a bare window, and returns it as a `surface`. It needs no GLFW, and lasts as long as the display. */
    createWindow(width = 64, height = 48) {
      const id = x11("XCreateSimpleWindow", x11("XDefaultRootWindow"), 0, 0, width, height, 0, 0n, 0n);
      x11("XMapWindow", id);
      return { system: "x11", display: connection, window: id };
    },

    resize: (id, width, height) => void x11("XResizeWindow", id, width, height),

    /** Sets `WM_STATE`, by which a window manager tells a window that it is minimised. */
    minimise(id, minimised) {
      const [state, ICONIC, NORMAL] = [atom("WM_STATE"), 3n, 1n];
      x11("XChangeProperty", id, state, state, 32, 0, BigUint64Array.of(minimised ? ICONIC : NORMAL, 0n), 2);
    },

    /** Sends what a window manager sends when the close button is clicked. */
    close(id) {
      const CLIENT_MESSAGE = 33n;
      const event = new BigUint64Array(24);
      event.set([CLIENT_MESSAGE, 0n, 0n, 0n, id, atom("WM_PROTOCOLS"), 32n, atom("WM_DELETE_WINDOW")]);
      x11("XSendEvent", id, 0, 0n, event);
    },

    /** The screen at this moment, as a function from x and y to `[red, green, blue]`. */
    screenshot() {
      library.symbols.XSync(connection, 0);
      const file = Deno.readFileSync(`${folder}/Xvfb_screen0`);
      // An XWD file: a big-endian header, a colour map, and rows of BGRX.
      const [headerSize, rowSize, colors] = [0, 48, 76].map((offset) => new DataView(file.buffer).getUint32(offset));
      return (x, y) => {
        const start = headerSize + colors * 12 + y * rowSize + x * 4;
        return [...file.subarray(start, start + 3)].reverse();
      };
    },

    /** For where nothing can be awaited, such as at unload. In a test, Deno's sanitizers need `await using`. */
    [Symbol.dispose]: stop,

    async [Symbol.asyncDispose]() {
      stop();
      server.ref();
      await server.status;
    },
  };
}

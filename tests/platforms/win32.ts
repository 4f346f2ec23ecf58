/**
 * A bare Win32 window, with no GLFW.
 *
 * @module
 */

const wide = (text) => Uint16Array.from(`${text}\0`, (character) => character.charCodeAt(0));

/** Opens a window with no frame at the top left of the screen. */
export function createWin32Window(width, height) {
  const kernel32 = Deno.dlopen("kernel32.dll", { GetModuleHandleW: { parameters: ["pointer"], result: "pointer" } });
  const user32 = Deno.dlopen("user32.dll", {
    CreateWindowExW: {
      parameters: ["u32", "buffer", "buffer", "u32", ...Array(4).fill("i32"), ...Array(4).fill("pointer")],
      result: "pointer",
    },
    MoveWindow: { parameters: ["pointer", "i32", "i32", "i32", "i32", "i32"], result: "i32" },
    PeekMessageW: { parameters: ["buffer", "pointer", "u32", "u32", "u32"], result: "i32" },
    DispatchMessageW: { parameters: ["buffer"], result: "isize" },
    DestroyWindow: { parameters: ["pointer"], result: "i32" },
  });
  const { CreateWindowExW, MoveWindow, PeekMessageW, DispatchMessageW, DestroyWindow } = user32.symbols;
  const [WS_POPUP, WS_VISIBLE, PM_REMOVE] = [0x80000000, 0x10000000, 1];

  const instance = kernel32.symbols.GetModuleHandleW(null);
  const place = [0, 0, width, height];
  const window = CreateWindowExW(
    0,
    wide("STATIC"),
    wide(""),
    WS_POPUP + WS_VISIBLE,
    ...place,
    null,
    null,
    instance,
    null,
  );
  const message = new BigUint64Array(6);
  return {
    surface: { system: "win32", instance, window },
    resize: (width, height) => MoveWindow(window, 0, 0, width, height, 0),
    poll() {
      while (PeekMessageW(message, null, 0, 0, PM_REMOVE)) DispatchMessageW(message);
    },
    [Symbol.dispose]() {
      DestroyWindow(window);
      user32.close();
      kernel32.close();
    },
  };
}

import { assert, assertEquals, assertStringIncludes } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { keyName } from "../../api/glfw/keys.ts";
import { openWindow } from "../../api/glfw/mod.ts";
import { until } from "../support/display.ts";
import { itOnCurrentStack, vulkanTest } from "../support/harness.ts";
import { intercept } from "../support/intercept.ts";
import { refuses } from "../support/refusal.ts";
import { display, GREEN, loopOn, RED, shows, stage } from "../support/stage.ts";
import { runScript } from "../support/subprocess.ts";

const { xdotool } = display;
const SMALL = { title: "Small", width: 80, height: 60 };

/** Polls after an action of xdotool's. The pause lets the server deliver it. */
function after(win, action) {
  xdotool(...action.split(" "), "getmouselocation", "sleep", 0.05);
  const { down, pressed, ...rest } = win.poll();
  return { down: [...down], pressed: [...pressed], ...rest };
}

describe("input", () => {
  it("has the pointer, in the very next poll", () => {
    using win = openWindow(SMALL);
    for (const [x, y] of [[10, 20], [79, 0], [300, 200]]) {
      const { mouseX, mouseY } = after(win, `mousemove ${x} ${y}`);
      assertEquals([mouseX, mouseY], [x, y]);
    }
  });

  it("has keys and buttons that are held, and those that were pressed however briefly", () => {
    // The events of the window's opening are still queued, and must not hold the first key back.
    using win = openWindow(SMALL);
    const STEPS = [
      ["mousemove 5 5 keydown w", ["KeyW"], ["KeyW"]],
      ["mousedown 1", ["KeyW", "MouseLeft"], ["MouseLeft"]],
      ["keyup w mouseup 1 click 2 click 3", [], ["MouseMiddle", "MouseRight"]],
      ["key Escape Up space 7 Shift_L", [], ["Escape", "ArrowUp", "Space", "Digit7", "ShiftLeft"]],
      ["mousemove 6 6", [], []],
    ];
    for (const [action, ...expected] of STEPS) {
      const { down, pressed } = after(win, action);
      assertEquals([down, pressed], expected, action);
    }
  });

  it("has the turn of the wheel since the last poll", () => {
    using win = openWindow(SMALL);
    const turns = ["mousemove 5 5 click 4 click 4", "click 5", "mousemove 6 6"];
    assertEquals(turns.map((action) => after(win, action).scroll), [2, -1, 0]);
  });

  it("names each key of GLFW's header as the web does", () => {
    const header = Deno.readTextFileSync("/usr/include/GLFW/glfw3.h");
    const WEB = { APOSTROPHE: "QUOTE", GRAVE_ACCENT: "BACKQUOTE", MENU: "CONTEXTMENU" };
    const keys = [...header.matchAll(/#define GLFW_KEY_(?!WORLD)(\w+) +(\d+)/g)];
    assert(keys.length > 100);
    for (const [, name, code] of keys) {
      const expected = WEB[name] ?? name.replace(/^[A-Z]$/, "KEY$&").replace(/^\d$/, "DIGIT$&").replace("KP", "NUMPAD")
        .replace(/^(LEFT|RIGHT|UP|DOWN)$/, "ARROW$&").replace(/^(LEFT|RIGHT)_(.*)/, "$2$1").replace("SUPER", "META");
      assertEquals(keyName(Number(code)).toUpperCase(), expected.replaceAll("_", ""));
    }
    assertEquals([-1, 161].map(keyName), [undefined, undefined]);
  });
});

describe("a window", () => {
  vulkanTest("is drawn into, resized, minimised, renamed and closed", async ({ open }) => {
    using win = openWindow(SMALL);
    const id = await display.find("^Small$");
    const { swapchain, paint, run } = stage(open, { surface: win.surface });
    const framesUntil = (color, done) =>
      until(async () => done((await run(1, (frame) => [win.poll(), paint(frame, color)]))[0]));

    for (const [index, [width, height]] of [[80, 60], [200, 90], [30, 150], [120, 120]].entries()) {
      const color = index % 2 ? RED : GREEN;
      display.resize(id, width, height);
      await framesUntil(color, () => swapchain.width === width && swapchain.height === height);
      await shows(color, width - 1, height - 1);
      assertEquals([win.width, win.height], [width, height]);
    }
    display.minimise(id, true);
    await framesUntil(RED, (visible) => !visible);
    assertEquals([win.width, swapchain.width, after(win, "mousemove 9 9").mouseX], [0, 0, 9]);
    display.minimise(id, false);
    await framesUntil(GREEN, (visible) => visible);
    await shows(GREEN);

    win.title = "Größer ✓";
    await until(() => xdotool("getwindowname", id) === win.title);
    assertEquals(win.poll().closed, false);
    display.close(id);
    await until(() => win.poll().closed);
    win.dispose();
    assert(swapchain.disposed);
  });

  vulkanTest("shares a device with another, and outlives it", { antiLag: true }, async ({ open }) => {
    using left = openWindow({ ...SMALL, title: "Left" });
    using right = openWindow({ ...SMALL, title: "Right" });
    xdotool("windowmove", "--sync", await display.find("^Right$"), 100, 0);
    const first = stage(open, { surface: left.surface });
    const second = loopOn(first.device, first.device.createSwapchain({ surface: right.surface }));
    await Promise.all([first.run(8), second.run(8, (frame) => second.paint(frame, GREEN))]);
    await Promise.all([shows(RED, 1), shows(GREEN, 101)]);
    assertEquals([first.pacer.backend, second.pacer.backend].sort(), ["driver", "software"]);
    assertEquals([after(left, "mousemove 105 5 click 1").pressed, [...right.poll().pressed]], [[], ["MouseLeft"]]);

    left.dispose();
    await second.run(2);
    await shows(RED, 101);
    assertEquals(second.pacer.backend, "driver");
  });

  itOnCurrentStack("makes GLFW use the Vulkan loader that the library finds", () => {
    const given = [];
    using _ = intercept({ glfwInitVulkanLoader: (real, address) => real(given[0] = address) });
    using _win = openWindow(SMALL);
    const loader = Deno.dlopen("libvulkan.so.1", { vkGetInstanceProcAddr: { type: "pointer" } });
    assert(Deno.UnsafePointer.equals(given[0], loader.symbols.vkGetInstanceProcAddr));
    loader.close();
  });
});

describe("opening a window fails", () => {
  it("for bad options", () => {
    const CASES = [
      [{ width: 0 }, RangeError, "width"],
      [{ height: "600" }, TypeError, "height"],
      [{ title: "a\0b" }, TypeError, "title"],
      [{ resizable: 1 }, TypeError, "resizable"],
      [{ fullscreen: true }, TypeError, "fullscreen"],
    ];
    for (const [options, ...error] of CASES) refuses(() => openWindow(options), ...error);
  });

  it("with advice if GLFW is missing, or is another library", () => {
    refuses(
      () => openWindow({ library: "libabsent.so" }),
      Deno.errors.NotFound,
      "libabsent.so",
      "apt install libglfw3",
    );
    refuses(() => openWindow({ library: "libX11.so.6" }), Deno.errors.NotSupported, "glfwInit", "apt install libglfw3");
    openWindow(SMALL).dispose();
  });

  it("with advice if there is no display", async () => {
    const example = new URL("../../examples/triangle.ts", import.meta.url);
    const { code, stderr } = await runScript(example, { env: { DISPLAY: "" } });
    assertEquals(code, 1);
    assertStringIncludes(stderr, "A window needs a display: set DISPLAY or WAYLAND_DISPLAY");
  });
});

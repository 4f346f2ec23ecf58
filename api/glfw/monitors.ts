import { type Glfw, VIDEO_MODE_OFFSETS } from "../../ffi/glfw.ts";

/** A rectangle of the desktop, in its units. */
export interface Area {
  readonly x: number;
  readonly y: number;
  readonly width: number;
  readonly height: number;
}

/** A monitor, in the video mode that it has now. */
export interface Monitor extends Area {
  readonly handle: Deno.PointerValue;
  readonly refreshRate: number;
}

/** On Wayland a window is not told where it is, and this gives the desktop's origin. */
export function windowArea(glfw: Glfw["symbols"], window: Deno.PointerObject): Area {
  const [x, y] = readPair(glfw.glfwGetWindowPos, window);
  const [width, height] = readPair(glfw.glfwGetWindowSize, window);
  return { x, y, width, height };
}

/** The connected monitors, the primary one first. */
export function listMonitors(glfw: Glfw["symbols"]): Monitor[] {
  const count = new Int32Array(1);
  const list = glfw.glfwGetMonitors(count);
  return Array.from({ length: count[0] }, (_, index) => new Deno.UnsafePointerView(list!).getPointer(index * 8))
    .flatMap((handle) => {
      const mode = glfw.glfwGetVideoMode(handle);
      if (mode === null) return [];
      const read = (offset: number) => new Deno.UnsafePointerView(mode).getInt32(offset);
      const { width, height, refreshRate } = VIDEO_MODE_OFFSETS;
      const [x, y] = readPair(glfw.glfwGetMonitorPos, handle);
      return { handle, x, y, width: read(width), height: read(height), refreshRate: read(refreshRate) };
    });
}

/** The monitor that holds the middle of `area`, or else the first. */
export function monitorOf(area: Area, monitors: readonly Monitor[]): Monitor | undefined {
  const [middleX, middleY] = [area.x + area.width / 2, area.y + area.height / 2];
  return monitors.find(({ x, y, width, height }) =>
    middleX >= x && middleX < x + width && middleY >= y && middleY < y + height
  ) ?? monitors[0];
}

function readPair(get: Glfw["symbols"]["glfwGetWindowPos"], handle: Deno.PointerValue): [number, number] {
  const [first, second] = [new Int32Array(1), new Int32Array(1)];
  get(handle, first, second);
  return [first[0], second[0]];
}

/**
 * Pictures of 4 by 4 pixels, written as rows of letters.
 *
 * @module
 */

import { assertEquals } from "@std/assert";
import { shader, vulkanTest } from "../support/harness.ts";
import { refuses } from "../support/refusal.ts";

export const COLORS = { ".": [0, 0, 0, 0], R: [1, 0, 0, 1], G: [0, 1, 0, 1], B: [0, 0, 1, 1], W: [1, 1, 1, 1] };
export const POSITION = { location: 0, format: "float32x3" };
export const TINT = { location: 1, format: "float32x4" };

/** The options of a pipeline that draws coloured vertices. */
export const SHAPES = {
  vertex: shader("place.vert"),
  fragment: shader("shade.frag"),
  vertexBuffers: [{ attributes: [POSITION, TINT] }],
};

/** The options of a pipeline that runs a fragment shader on every pixel, when it draws 3 vertices. */
export const covering = (fragment) => ({ vertex: shader("cover.vert"), fragment: shader(fragment) });

/** The bytes of a picture such as `"RG BW"`. */
export const bytesOf = (picture) =>
  Uint8Array.from([...picture.replaceAll(" ", "")].flatMap((letter) => COLORS[letter]), (channel) => channel * 255);

/** Vertices for {@link SHAPES}, from points in pixels and a colour or its letter. */
export const vertices = (points, color, depth = 0) =>
  points.flatMap(([x, y]) => [x / 2 - 1, y / 2 - 1, depth, ...COLORS[color] ?? color]);

/** Two triangles, counter-clockwise on screen. */
export const box = ([left, top, right, bottom], ...rest) =>
  vertices([[left, top], [left, bottom], [right, top], [right, top], [left, bottom], [right, bottom]], ...rest);

export const WHOLE = [0, 0, 4, 4];

export async function assertPicture(image, expected) {
  const bytes = await image.read();
  const letters = Array.from({ length: bytes.length / 4 }, (_, index) => {
    const pixel = String(bytes.subarray(4 * index, 4 * index + 4));
    return Object.keys(COLORS).find((letter) => String(bytesOf(letter)) === pixel) ?? `(${pixel})`;
  });
  const rows = Array.from({ length: image.height }, () => letters.splice(0, image.width).join(""));
  assertEquals(rows.join(" "), expected);
}

/** A device with a target, and short ways to draw into it. */
export function canvas(device, options) {
  const target = device.createImage({ width: 4, height: 4, ...options });
  const floats = (values) => device.createBuffer({ data: new Float32Array(values) });
  const pipeline = (options) => device.createGraphicsPipeline({ target, ...options });
  /** One pass, with a draw for each `[pipeline, options]`. */
  const render = (draws, options) =>
    device.queue.submit((commands) =>
      commands.render(target, (pass) => draws.forEach((draw) => pass.draw(...draw)), options)
    );
  /** A draw of vertices, with more options for its pipeline. */
  const shape = (values, state) => [
    pipeline({ ...SHAPES, ...state }),
    { count: values.length / 7, vertexBuffers: [floats(values)] },
  ];
  return { device, target, floats, pipeline, render, shape };
}

/** Each row is the bad options, the type of the error, and phrases of its message. */
export function refusesEach(attempt, rows) {
  for (const [options, ...error] of rows) refuses(() => attempt(options), ...error);
}

export function disposed(object) {
  object.dispose();
  return object;
}

const MEMORIES = {
  "unified memory": {},
  "discrete, non-coherent memory": { memory: { discrete: true, nonCoherent: true } },
  "unified, non-coherent memory": { memory: { nonCoherent: true }, limits: { nonCoherentAtomSize: 256 } },
};

/** A test that is given a canvas, once on each kind of memory. */
export function onEachMemory(name, body) {
  for (const [memory, script] of Object.entries(MEMORIES)) {
    vulkanTest(`${name}, on ${memory}`, script, ({ open }) => body(canvas(open())));
  }
}

import { assert, assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { globSync } from "node:fs";
import { posix } from "node:path";
import { ROOT } from "../support/command.ts";

const { name: NAME, exports: EXPORTS } = JSON.parse(Deno.readTextFileSync(`${ROOT}/deno.json`));
const ENTRY_POINTS = Object.values(EXPORTS).map((path) => posix.normalize(path));

/** What each part may import, beside itself. */
const ALLOWED = {
  "ffi": [],
  "structs": [],
  "pacing": [],
  "api": ["ffi/", "structs/", "pacing/"],
  "mod.ts": ["ffi/", "pacing/", "api/"],
  "cli": [...ENTRY_POINTS, "node:"],
  "examples": [NAME],
  "bench": [...ENTRY_POINTS, "node:", "cli/workload.ts", "cli/modes.ts", "tests/pacing/"],
};

const files = Object.keys(ALLOWED).flatMap((part) =>
  globSync(part.endsWith(".ts") ? part : `${part}/**/*.ts`, { cwd: ROOT })
);
const graph = new Map(files.map((file) => {
  const source = Deno.readTextFileSync(`${ROOT}/${file}`);
  const specifiers = Array.from(
    source.matchAll(/^(?:import|export|}).*\bfrom "(.+)";$/gm),
    ([, specifier]) => specifier,
  );
  return [file, specifiers.map((name) => name.startsWith(".") ? posix.join(posix.dirname(file), name) : name)];
}));

describe("imports", () => {
  for (const [part, allowed] of Object.entries(ALLOWED)) {
    it(`of ${part} point one way`, () => {
      const imports = [...graph].filter(([file]) => file.startsWith(part)).flatMap(([, targets]) => targets);
      assert(imports.length > 0);
      assertEquals(imports.filter((target) => ![`${part}/`, ...allowed].some((start) => target.startsWith(start))), []);
    });
  }

  it("have no cycles, even of types", () => {
    const cleared = new Set();
    const visit = (file, path) => {
      assert(!path.includes(file), [...path, file].join(" → "));
      if (!cleared.has(file)) graph.get(file)?.forEach((target) => visit(target, [...path, file]));
      cleared.add(file);
    };
    for (const file of files) visit(file, []);
  });
});

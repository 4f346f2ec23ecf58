import { assert, assertEquals, assertMatch } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { existsSync, globSync } from "node:fs";
import { posix } from "node:path";
import { ROOT, succeed } from "../support/command.ts";
import { startDisplay } from "../support/display.ts";
import { DRIVERS, layerEnv } from "../support/layer.ts";

const find = (...patterns) => globSync(patterns, { cwd: ROOT });
const read = (file) => Deno.readTextFileSync(`${ROOT}/${file}`);
const PAGES = find("README.md", "docs/*.md");

describe("the manual", () => {
  it("has samples that type-check and run, as do those in doc comments", async () => {
    const sources = [...PAGES, ...find("mod.ts", "{api,cli,ffi,pacing,structs}/**/*.ts")];
    const count = (file) => read(file).match(/```(ts|typescript|js)\b/g)?.length ?? 0;
    const samples = sources.reduce((sum, file) => sum + count(file), 0);
    await using display = await startDisplay();
    // A driver that has everything, so that every branch of a sample runs.
    const env = { ...display.env, ...layerEnv({ ...DRIVERS.amdvlk, antiLag: true, perfHint: true }) };
    const output = await succeed(["deno", "test", "--doc", "--allow-ffi", "--allow-read", ...sources.filter(count)], {
      env,
    });
    assertMatch(output, new RegExp(`ok \\| ${samples} passed \\| 0 failed \\(`));
  });

  it("has each of its pages in the README", () => {
    assertEquals(find("docs/*.md").filter((page) => !read("README.md").includes(`](${page})`)), []);
  });

  it("links only to files and headings that exist", () => {
    const anchor = (heading) => heading.replace(/^#+ /, "").toLowerCase().replace(/[^\w -]/g, "").replaceAll(" ", "-");
    const links = PAGES.flatMap((page) =>
      Array.from(read(page).matchAll(/\]\((?!https:)([^)#]*)#?([^)]*)\)/g), ([, path, heading]) => ({
        file: path ? posix.join(posix.dirname(page), path) : page,
        heading,
      }))
    );
    const works = ({ file, heading }) =>
      existsSync(`${ROOT}/${file}`) && (!heading || read(file).match(/^#+ .*/gm).map(anchor).includes(heading));
    assert(links.length > 0);
    assertEquals(links.filter((link) => !works(link)), []);
  });
});

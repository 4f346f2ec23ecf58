import { assert, assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { ROOT, run, succeed, temporaryFolder } from "../support/command.ts";
import { validationEnv } from "../support/validation.ts";

const { name: NAME, exports: EXPORTS } = JSON.parse(Deno.readTextFileSync(`${ROOT}/deno.json`));
const OLDEST_DENO = `${ROOT}/.cache/deno-oldest/deno`;

/** A user's project outside the checkout, which imports the library from its `vkpace` folder if `vendored`. */
async function project({ vendored }) {
  const folder = temporaryFolder();
  Deno.copyFileSync(new URL("loop.ts", import.meta.url), `${folder.path}/loop.ts`);
  if (!vendored) return folder;
  // A repository of the files as they are now, whether committed or not.
  const git = [
    "git",
    `--git-dir=${folder.path}/origin.git`,
    "-c",
    "user.name=test",
    "-c",
    "user.email=test@example.invalid",
  ];
  await succeed([...git, "init", "--quiet", "--bare"]);
  await succeed([...git, "--work-tree=.", "add", "."]);
  await succeed([...git, "--work-tree=.", "commit", "--quiet", "--message=Snapshot"]);
  await succeed(["git", "clone", "--quiet", `file://${folder.path}/origin.git`, `${folder.path}/vkpace`]);
  const imports = Object.entries(EXPORTS).map(([entry, path]) => [NAME + entry.slice(1), `./vkpace/${path.slice(2)}`]);
  Deno.writeTextFileSync(`${folder.path}/deno.json`, JSON.stringify({ imports: Object.fromEntries(imports) }));
  return folder;
}

async function assertLoopRuns(command, cwd) {
  assertEquals(await succeed(command, { cwd, env: validationEnv() }), "19 20 software function function function\n");
}

/** `deno compile` downloads its runtime, unless that is in Deno's cache or `DENORT_BIN` names one. */
async function canCompile() {
  using folder = temporaryFolder();
  Deno.writeTextFileSync(`${folder.path}/empty.ts`, "");
  const { code, stderr } = await run(["deno", "compile", "empty.ts"], { cwd: folder.path });
  assert(code === 0 || stderr.includes("denort"), stderr);
  return code === 0;
}

const itIfItCanCompile = await canCompile() ? it : it.skip;

describe("the package, with --allow-ffi alone", () => {
  it("runs and type-checks from the tarball, which holds no tests or native code", async () => {
    using folder = await project({ vendored: false });
    const cwd = folder.path;
    const installed = `${cwd}/node_modules/${NAME}`;
    await succeed(["deno", "pack", "--allow-dirty", "--output", `${cwd}/package.tgz`]);
    Deno.mkdirSync(installed, { recursive: true });
    const files = await succeed(["tar", "-xvzf", "package.tgz", "--strip-components=1", "-C", installed], { cwd });
    assertEquals(files.split("\n").filter((path) => /\/(tests|bench|tools)\/|\.(c|h|so)$/.test(path)), []);
    assertEquals(JSON.parse(Deno.readTextFileSync(`${installed}/package.json`)).dependencies, undefined);

    Deno.writeTextFileSync(`${cwd}/package.json`, JSON.stringify({ type: "module", dependencies: { [NAME]: "*" } }));
    await assertLoopRuns(["deno", "run", "--check", "--allow-ffi", "loop.ts"], cwd);
    assert((await succeed(["deno", "run", "--allow-ffi", `npm:${NAME}/cli`, "info"], { cwd })).startsWith("GPU 0"));
  });

  it("runs and type-checks from a git clone", async () => {
    using folder = await project({ vendored: true });
    await assertLoopRuns(["deno", "run", "--check", "--allow-ffi", "loop.ts"], folder.path);
  });

  it("runs on the oldest Deno that the README names", async () => {
    const [, version] = Deno.readTextFileSync(`${ROOT}/README.md`).match(/Deno (\d+\.\d+) or later/);
    assert((await succeed([OLDEST_DENO, "--version"])).startsWith(`deno ${version}.0`));
    using folder = await project({ vendored: true });
    await assertLoopRuns([OLDEST_DENO, "run", "--allow-ffi", "loop.ts"], folder.path);
  });

  itIfItCanCompile("runs from a compiled binary", async () => {
    using folder = await project({ vendored: true });
    await succeed(["deno", "compile", "--allow-ffi", "--output", "loop", "loop.ts"], { cwd: folder.path });
    Deno.removeSync(`${folder.path}/vkpace`, { recursive: true });
    await assertLoopRuns([`${folder.path}/loop`], folder.path);
  });
});

import { assert, assertEquals, assertMatch } from "@std/assert";
import { openDevice } from "../../mod.ts";
import { shader } from "../support/harness.ts";
import { layerEnv } from "../support/layer.ts";
import { refuses } from "../support/refusal.ts";

const url = (path) => new URL(`../../${path}`, import.meta.url).href;

/** What a script prints, when it is run with these permissions and no configuration. */
async function run(flags, source, env = {}) {
  const args = ["run", "--no-config", "--no-prompt", ...flags, `data:text/typescript,${encodeURIComponent(source)}`];
  const { stdout, stderr } = await new Deno.Command(Deno.execPath(), {
    args,
    env: { ...layerEnv(), NO_COLOR: "1", ...env },
  }).output();
  return (await new Blob([stdout, stderr]).text()).trim();
}

const OPEN = `
  import { openDevice } from "${url("mod.ts")}";
  try { openDevice(); } catch (error) { console.log(String(error)); }`;

const ADVICE = /Cannot load Vulkan: run with plain --allow-ffi.*limited to paths/;

Deno.test("without FFI permission, the error says what to grant", { permissions: "none" }, () => {
  refuses(openDevice, Deno.errors.NotCapable, ADVICE);
});

for (const flags of [[], ["--allow-ffi=/usr/lib"], ["--allow-ffi", "--deny-ffi=/opt"]]) {
  Deno.test(`${flags.join(" ") || "no flag"} is explained before anything is loaded`, async () => {
    assertMatch(await run(flags, OPEN), new RegExp(`^NotCapable: ${ADVICE.source}.*$`));
  });
}

Deno.test("--allow-ffi alone runs a paced compute loop, which opens no library but Vulkan", async () => {
  const source = `
    import { openDevice } from "${url("mod.ts")}";
    const { dlopen } = Deno, opened = new Set();
    Deno.dlopen = (path, table) => (opened.add(path), dlopen(path, table));
    await using device = openDevice({ priority: "high", antiLag: true });
    const pipeline = device.createComputePipeline({ code: Uint8Array.of(${shader("add.comp")}) });
    const buffer = device.createBuffer({ size: 4 });
    for await (const frame of device.queue.createPacer()) {
      const pushConstants = Uint32Array.of(5);
      frame.submit((commands) => commands.dispatch(pipeline, { buffers: [buffer], pushConstants, groups: [1] }));
      if (frame.index === 2) break;
    }
    console.log((await buffer.read())[0], ...opened);`;
  assertEquals(await run(["--allow-ffi"], source), "15 libvulkan.so.1");
});

Deno.test("importing the library needs no permission, and loads and asks for nothing", async () => {
  const source = `
    for (const name of ["dlopen", "permissions", "UnsafePointer", "UnsafeCallback"]) {
      Object.defineProperty(Deno, name, { get: () => console.log("used", name) });
    }
    ${
    ["mod.ts", "ffi/mod.ts", "structs/mod.ts", "api/glfw/mod.ts"].map((path) => `await import("${url(path)}");`).join(
      "",
    )
  }
    console.log("imported");`;
  assertEquals(await run([], source), "imported");
});

Deno.test("the main entry point imports neither GLFW nor anything outside the package", async () => {
  const { stdout } = await new Deno.Command(Deno.execPath(), { args: ["info", "--json", url("mod.ts")] }).output();
  const modules = JSON.parse(new TextDecoder().decode(stdout)).modules.map(({ specifier }) => specifier);
  assert(modules.includes(url("ffi/loader.ts")));
  assertEquals(modules.filter((name) => !name.startsWith(url("")) || /glfw/i.test(name.slice(url("").length))), []);
});

Deno.test("with a loader but no driver, the error says how to get one", async () => {
  const output = await run(["--allow-ffi"], OPEN, { VK_ICD_FILENAMES: "/no/such/driver.json", VK_INSTANCE_LAYERS: "" });
  assertMatch(
    output,
    /^VulkanError: .*vkCreateInstance returned VK_ERROR_INCOMPATIBLE_DRIVER\. No Vulkan driver.*mesa/,
  );
});

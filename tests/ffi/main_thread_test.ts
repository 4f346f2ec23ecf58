import { assertEquals, assertStringIncludes } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { succeed, temporaryFolder } from "../support/command.ts";

const url = (path) => new URL(`../../${path}`, import.meta.url);

// On Linux, the first thread is the one whose id is the process's. That answers for macOS's `pthread_main_np`.
const PROBE = `
  import { mayOpenWindows } from "${url("ffi/main_thread.ts")}";
  const { gettid } = Deno.dlopen("libc.so.6", { gettid: { parameters: [], result: "i32" } }).symbols;
  Deno.dlopen = () => ({ symbols: { pthread_main_np: () => Number(gettid() === Deno.pid) }, close() {} });
  console.log("allowed on", ["darwin", "linux", "windows"].filter(mayOpenWindows).join(" "));`;

describe("windows are allowed", () => {
  const CASES = { run: "darwin linux windows", test: "linux windows", bench: "linux windows" };
  for (const [command, systems] of Object.entries(CASES)) {
    it(`under deno ${command} on ${systems}`, async () => {
      using folder = temporaryFolder();
      Deno.writeTextFileSync(`${folder.path}/probe.js`, PROBE);
      const output = await succeed(["deno", command, "--allow-ffi", "probe.js"], { cwd: folder.path });
      assertEquals(output.match(/allowed on (.*)/)[1], systems);
    });
  }

  it("in no Worker", async () => {
    const source = `import { openWindow } from "${url("api/glfw/mod.ts")}";
      try { openWindow(); } catch (error) { postMessage(String(error)); }`;
    const worker = new Worker(`data:text/javascript,${encodeURIComponent(source)}`, { type: "module" });
    const message = await new Promise((resolve) => worker.onmessage = ({ data }) => resolve(data));
    worker.terminate();
    assertStringIncludes(message, "NotSupported: Cannot open window: GLFW works only on the main thread");
  });
});

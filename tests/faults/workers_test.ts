import { assertEquals } from "@std/assert";
import { it } from "@std/testing/bdd";
import { layerEnv } from "../support/layer.ts";
import { runScript } from "../support/subprocess.ts";

for (const [mode, call] of Object.entries({ driver: "a marker", software: "a fence wait" })) {
  it(`four Workers each drive a device while one is terminated in ${call}`, async () => {
    const env = layerEnv({ antiLag: true, log: false });
    const result = await runScript(new URL("scripts/workers.ts", import.meta.url), { args: [mode], env });
    assertEquals(result, { code: 0, signal: null, stdout: "[true,true,true]\n", stderr: "" });
  });
}

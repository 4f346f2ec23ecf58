// Runs a command with the test layer playing a driver, with no validation and no log, so that it can be timed.
// Usage: deno run -A tools/with_test_layer.ts '{"antiLag":true}' <command…>
// The tests' code has no types, so it is imported in a way that the type checker does not follow.
const { layerEnv } = await import(import.meta.resolve("../tests/support/layer.ts"));

async function run(program: string, args: string[], env?: Record<string, string>): Promise<void> {
  const { code } = await new Deno.Command(program, { args, env }).spawn().status;
  if (code !== 0) Deno.exit(code);
}

const [script, program, ...args] = Deno.args;
await run(Deno.execPath(), ["run", "-A", import.meta.resolve("../tests/support/build.ts")]);
await run(program, args, {
  ...layerEnv({ ...JSON.parse(script), log: false }),
  VK_INSTANCE_LAYERS: "VK_LAYER_VKPACE_test",
});

// Compiles every GLSL source to the `.spv` beside it, with glslangValidator. Programs that run with no read permission
// get their modules as TypeScript too.
const FOLDERS = { "bench/shaders": true, "workload/shaders": true, "examples/shaders": false, "tests/shaders": false };

async function run(command: string, args: string[]): Promise<void> {
  const { success, stdout, stderr } = await new Deno.Command(command, { args }).output();
  if (!success) throw new Error(`${command} failed:\n${await new Blob([stdout, stderr]).text()}`);
}

async function embed(folder: string, sources: string[]): Promise<void> {
  const lines = ["// Written by `deno task shaders` from the sources beside it."];
  for (const source of sources) {
    const words = new Uint32Array((await Deno.readFile(`${folder}/${source}.spv`)).buffer);
    const name = source.replace(".", "_").toUpperCase();
    const rows = `${words.join(", ")},`.match(/\S.{0,116},/g)!.map((row) => `  ${row}`);
    lines.push("", `export const ${name}: Uint32Array = new Uint32Array([`, ...rows, "]);");
  }
  await Deno.writeTextFile(`${folder}/spirv.ts`, `// deno-fmt-ignore-file\n${lines.join("\n")}\n`);
}

for (const [folder, embedded] of Object.entries(FOLDERS)) {
  const names = await Array.fromAsync(Deno.readDir(folder), ({ name }) => name);
  const sources = names.filter((name) => /\.(comp|vert|frag)$/.test(name)).sort();
  for (const source of sources) {
    const path = `${folder}/${source}`;
    await run("glslangValidator", ["--target-env", "vulkan1.1", "-o", `${path}.spv`, path]);
  }
  if (embedded) await embed(folder, sources);
}

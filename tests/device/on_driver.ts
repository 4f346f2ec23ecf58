import { succeed } from "../support/command.ts";
import { driverEnv } from "../support/drivers.ts";

/** What a script prints on one of Mesa's hardware drivers. It has the library as `vk`, and `./structs` as `structs`. */
export async function onDriver(gpu, script, env = {}) {
  const imports = Object.entries({ vk: "mod.ts", structs: "structs/mod.ts" })
    .map(([name, path]) => `import * as ${name} from "${new URL(`../../${path}`, import.meta.url)}";`);
  const command = [Deno.execPath(), "eval", "--ext=ts", [...imports, script].join("\n")];
  return await succeed(command, { env: { ...await driverEnv(gpu), ...env } });
}

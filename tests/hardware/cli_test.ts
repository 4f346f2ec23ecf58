import { assertEquals, assertMatch } from "@std/assert";
import { succeed } from "../support/command.ts";
import { driverEnv, GPUS } from "../support/drivers.ts";
import { itOnCurrentStack } from "../support/harness.ts";
import { validationEnv } from "../support/validation.ts";

for (const gpu of GPUS) {
  const vkpace = async (...args) =>
    await succeed(["deno", "run", "--allow-ffi", "cli/main.ts", ...args], {
      env: { ...await driverEnv(gpu), ...validationEnv() },
    });

  itOnCurrentStack(`info describes ${gpu}, with no advice that would not help`, async () => {
    const text = await vkpace("info");
    assertMatch(text, new RegExp(`Vulkan: +1\\.4\\.\\d+, ${gpu}`, "i"));
    assertEquals(text.match(/accepted: +none|CAP_SYS_NICE/g), null);
  });

  itOnCurrentStack(`compare ends on ${gpu}, though its timestamps never move`, async () => {
    assertMatch(await vkpace("compare", "--frames=5", "--cpu-ms=0"), /^software pacer .* fps/m);
  });

  itOnCurrentStack(`measure finds that ${gpu} has drawn nothing, and gives no verdict`, async () => {
    const { priorities, perfHints } = JSON.parse(await vkpace("measure", "--json"));
    assertEquals([priorities.verdict, perfHints.verdict], ["not measurable", "not measurable"]);
  });
}

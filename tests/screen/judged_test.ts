// What the library says of the screen, against the compositor's own record. The display is slow, so that a busy
// machine's delays are small beside a refresh.
import { assert, assertEquals } from "@std/assert";
import { describe } from "@std/testing/bdd";
import { startWeston } from "../../bench/screen/compositor.ts";
import { buildJudge, runTrial } from "../../bench/screen/run.ts";
import { quantile } from "../../simulation/simulator.ts";
import { assertBetween } from "../pacing/assert.ts";
import { run } from "../support/command.ts";
import { driverEnv } from "../support/drivers.ts";
import { itOnCurrentStack } from "../support/harness.ts";
import { currentStack, validationEnv } from "../support/validation.ts";

const HZ = 20;
const REFRESH = 1000 / HZ;
const LATCH = 30;

if (currentStack) await buildJudge();

describe("on Weston, with a latch of over half a refresh,", () => {
  for (const source of ["present-timing", "present-wait", "present-wait-2", "presentation-time", "blocking"]) {
    itOnCurrentStack(`a pacer that has ${source} shortens the queue, and tells the truth`, async () => {
      await using weston = await startWeston({ hz: HZ, latch: LATCH });
      const desktop = { env: { ...weston.env, ...validationEnv() }, driver: "nvk" };
      const verdict = await runTrial({ cpu: 1, seconds: 6, source }, desktop);
      assertEquals(verdict.source, source.replace("-2", ""));
      const frames = verdict.frames.filter(({ shown }) => shown !== undefined);
      // The queue is left to fill while the refresh is learnt.
      const latencies = frames.map(({ input, shown }) => shown - input);
      assert(quantile(latencies, 0.95) - quantile(latencies, 0.1) > REFRESH, `${latencies.map(Math.round)}`);
      // A busy compositor with no screen refreshes more slowly than it says, so the step is steady but not exact.
      const steps = frames.slice(-40).map(({ deltaTime }) => deltaTime);
      assertBetween(quantile(steps, 0.5), REFRESH * 0.9, REFRESH * 1.2);
      assert(quantile(steps.slice(1).map((step, i) => Math.abs(step - steps[i])), 0.25) < 0.2, `${steps}`);

      const errors = frames.flatMap(({ shown, displayed }) => displayed === undefined ? [] : displayed - shown);
      if (source === "blocking") return assertEquals(errors, []);
      assert(errors.length > frames.length / 2);
      // A thread that waits may wake late, and the library's allowance for that may be a little too much.
      assertBetween(quantile(errors.map(Math.abs), source.startsWith("present-wait") ? 0.1 : 1), 0, 1);
      assert(quantile(errors, 0) > -REFRESH / 2, `${errors}`);
    });
  }
});

itOnCurrentStack("compare --window gives display latency and missed refreshes", async () => {
  await using weston = await startWeston({ hz: 240 });
  const env = { ...weston.env, ...validationEnv(), ...await driverEnv("nvk") };
  const compare = (...more) =>
    run(["deno", "run", "--allow-ffi", "cli/main.ts", "compare", "--window", "--frames=30", ...more], { env });
  const { modes } = JSON.parse((await compare("--json")).stdout);
  assertEquals(modes.length, 3);
  for (const { displaySource, displayLatency, missedRefreshes, cpuTime } of modes) {
    assertEquals([displaySource, Number.isInteger(missedRefreshes)], ["present-timing", true]);
    assert(displayLatency.p50 > cpuTime.p50);
  }
  assert(/followed by present-timing[^]*To screen +Missed/.test((await compare()).stdout));
});

for (const [ending, code] of [["", 0], ["Deno.exit(3)", 3], ['throw new Error("on purpose")', 1]]) {
  itOnCurrentStack(`a script that leaves present-wait running ends with ${code}`, async () => {
    await using weston = await startWeston();
    const script = `
      import { openLoop } from "./tests/screen/desktop.ts";
      await openLoop(new DisposableStack(), { source: "present-wait" }).drawUntil(({ index }) => index > 30);
      ${ending}`;
    assertEquals(
      (await run(["deno", "eval", script], { env: { ...weston.env, ...await driverEnv("nvk") } })).code,
      code,
    );
  });
}

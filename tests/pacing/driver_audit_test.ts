import { assertEquals } from "@std/assert";
import { it } from "@std/testing/bdd";
import { DriverAudit } from "../../pacing/driver_audit.ts";

const CASES = [
  ["holds frames back while the GPU is busy", { driverWait: 8, otherWait: 0, idle: 0.05 }, false],
  ["does not hold back a loop that the CPU limits", { driverWait: 0.1, otherWait: 0, idle: 6 }, false],
  ["holds back frames that have time to spare", { driverWait: 2, otherWait: 5, idle: 6 }, false],
  ["leaves the GPU idle for 3% of the time", { driverWait: 8, otherWait: 0, idle: 0.3 }, true],
  ["slows a loop that the CPU limits", { driverWait: 0.7, otherWait: 0, idle: 6 }, true],
];
for (const [name, frame, failed] of CASES) {
  it(`an anti-lag that ${name} ${failed ? "fails" : "passes"} its audit`, () => {
    const audit = new DriverAudit();
    for (let i = 0; i < 500; i++) audit.add({ ...frame, interval: 10 });
    assertEquals(audit.failed, failed);
  });
}

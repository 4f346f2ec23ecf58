import type { OpenFrame, QueueState } from "../context/queue_state.ts";
import { Check } from "../core/check.ts";
import { runAll } from "../core/lifetime.ts";
import { RawWork } from "../driver/raw_work.ts";
import type { Timeline } from "../driver/timeline.ts";
import { type Commands, recordCommands } from "./commands.ts";
import { Stopwatch } from "./stopwatch.ts";
import { Submission, type SubmitOptions } from "./submission.ts";

export const submitting: Check = new Check("submit");
const { action } = submitting;
const KEYS = ["timed"];

/** Records and submits through `via`. The work counts in `frame`, which is by default the last to have opened. */
export function submitCommands(
  queue: QueueState,
  record: (commands: Commands) => void,
  options: SubmitOptions | undefined,
  frame: OpenFrame | undefined = queue.openFrames.at(-1),
  via: Pick<Timeline, "submit"> = queue.timeline,
): Submission {
  const timed = isTimed(options);
  queue.lifetime.check(action);
  const stopwatch = timed || frame ? new Stopwatch(queue) : undefined;
  let time = 0;
  const serial = via.submit(action, (batch) => {
    stopwatch?.start(batch);
    recordCommands(queue, batch, record);
    stopwatch?.stop(batch);
    if (frame) time = performance.now();
  });
  frame?.count(serial, time, stopwatch!);
  return new Submission(queue.device.driver, queue.timeline, serial, timed ? stopwatch : undefined);
}

/** Puts a batch of ours on either side of a script's own submissions, for their timestamps, barrier and fence. */
export function submitRaw(
  queue: QueueState,
  submit: (queue: Deno.PointerObject) => void,
  options: SubmitOptions | undefined,
): Submission {
  const { device, timeline, lifetime } = queue;
  const timed = isTimed(options);
  lifetime.check(action);
  submitting.callback("submit", submit);
  // It must see each write that came before, and those go to the queue that last used their buffer or image.
  const leaders = device.timelines.filter((other) => other !== timeline && !other.poll(other.published, action));
  const frame = queue.openFrames.at(-1);
  const stopwatch = new Stopwatch(queue);
  const work = new RawWork();
  stopwatch.hold();
  work.hold();
  // The script may dispose the device before it uses the handle.
  lifetime.hold();
  try {
    const time = performance.now();
    timeline.submit(action, (batch) => (timed || frame) && stopwatch.start(batch), leaders);
    timeline.rawWork = work;
    let serial = 0;
    const close = () =>
      serial = timeline.submit(action, (batch) => {
        batch.use(work);
        stopwatch.stop(batch);
      });
    const call = () => submitting.notAsync(submit(timeline.handle), "What it submits later could not be waited for");
    // Even a callback that throws may have submitted, and the queue's waits must then cover that.
    runAll([call, close]);
    frame?.count(serial, time, stopwatch);
    return new Submission(device.driver, timeline, serial, timed ? stopwatch : undefined);
  } finally {
    stopwatch.release();
    work.release();
    lifetime.release();
  }
}

function isTimed(options: SubmitOptions | undefined): boolean {
  return options !== undefined && submitting.flag("timed", submitting.keys("options", options, KEYS).timed);
}

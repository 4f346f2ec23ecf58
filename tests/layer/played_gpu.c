// A GPU with a scheduler and a clock, which every device shares. It runs in a time of its own, which passes only as
// the application waits or reads it, so no load on the machine can change what happens.
//
// A submission is a job, kept with its fence. The driver still does the real work, and is waited for once the job ends.
#include "layer.h"

enum { READING = 20000 }; // the nanoseconds that pass with each look at the time, so that a spin ends

static int64_t played_time = SECOND, busy_until;

static Job *job_of(VkFence fence) { return state_of(OBJECT_Fence, fence); }

static int64_t clock_percent(const Queue *queue) {
  if (queue->hint.type == VK_PERF_HINT_TYPE_FREQUENCY_MAX_QCOM) return 100;
  if (queue->hint.type == VK_PERF_HINT_TYPE_FREQUENCY_MIN_QCOM) return script.playedGpu.minClock;
  int64_t usual = script.playedGpu.defaultClock;
  return MAX(usual, queue->hint.scale);
}

// The highest hint among the queues of all devices holds.
static int64_t gpu_clock_percent(void) {
  int64_t percent = 0;
  for (Object *object = objects[OBJECT_Device]; object; object = object->older) {
    const Device *device = (Device *)object->state;
    for (uint32_t i = 0; i < device->queue_count; i++) percent = MAX(percent, clock_percent(&device->queues[i]));
  }
  return percent;
}

// Jobs are never interrupted. Among those that are waiting when the GPU is free, priority decides, and then age.
static bool goes_before(const Job *a, const Job *b) {
  int64_t a_start = MAX(a->submitted, busy_until), b_start = MAX(b->submitted, busy_until);
  if (a_start != b_start) return a_start < b_start;
  if (script.playedGpu.priorities && a->priority != b->priority) return a->priority > b->priority;
  return a->submitted < b->submitted;
}

// False if no job can start by `deadline`.
static bool start_next_job(int64_t deadline) {
  Job *next = NULL;
  for (Object *fence = objects[OBJECT_Fence]; fence; fence = fence->older) {
    Job *job = (Job *)fence->state;
    if (job->submitted && !job->start && (!next || goes_before(job, next))) next = job;
  }
  if (!next || MAX(next->submitted, busy_until) > deadline) return false;
  next->start = MAX(next->submitted, busy_until);
  busy_until = next->start + next->duration;
  return true;
}

void submit_job(const Queue *queue, VkFence fence) {
  if (!script.playedGpu.step || !fence) return;
  LOCKED;
  int64_t duration = queue->device->recorded_steps * script.playedGpu.step * 100 / gpu_clock_percent();
  require(duration < SECOND / 10, "vkQueueSubmit: a job of %" PRId64 " ms would freeze the desktop", duration / 1000000);
  queue->device->recorded_steps = 0;
  *job_of(fence) = (Job){.priority = queue->priority, .submitted = ++played_time, .duration = duration};
}

// Lets time pass until the fence's job has ended, or for `timeout`, and says which.
bool await_job(VkFence fence, uint64_t timeout) {
  LOCKED;
  const Job *job = job_of(fence);
  int64_t deadline = played_time + MIN(timeout, (uint64_t)INT64_MAX / 2);
  while (!job->start && start_next_job(deadline)) {}
  int64_t end = job->start ? job->start + job->duration : INT64_MAX;
  played_time = MAX(played_time, MIN(end, deadline));
  return end <= deadline;
}

void await_jobs(const Device *device) {
  LOCKED;
  for (Object *fence = objects[OBJECT_Fence]; fence; fence = fence->older) {
    if (fence->device == device && ((Job *)fence->state)->submitted) await_job((VkFence)fence->handle, UINT64_MAX);
  }
}

uint64_t job_timestamp(VkFence fence, bool end) {
  const Job *job = job_of(fence);
  return job->start + end * job->duration * script.playedGpu.timestampPercent / 100;
}

// The workload's shader takes the time and the number of its steps, as two floats.
void hook_CmdPushConstants(VkCommandBuffer commands, VkPipelineLayout layout, VkShaderStageFlags stages,
                           uint32_t offset, uint32_t size, const void *values) {
  CALL(CmdPushConstants);
  Device *device = device_of(commands);
  if (script.playedGpu.step && size == 2 * sizeof(float)) device->recorded_steps += ((const float *)values)[1];
  device->next.CmdPushConstants(commands, layout, stages, offset, size, values);
  finish(&call, VK_SUCCESS);
}

// In milliseconds, to stand in for `performance.now()`.
EXPORT double vkpace_played_time(void) {
  LOCKED;
  return (played_time += READING) / 1e6;
}

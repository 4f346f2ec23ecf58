// The clock of the log, and every wait that the layer plays.
#include "layer.h"

#include <errno.h>
#include <time.h>

int64_t now(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return time.tv_sec * SECOND + time.tv_nsec;
}

int64_t deadline_after(uint64_t timeout) { return now() + MIN(timeout, (uint64_t)INT64_MAX / 2); }

uint64_t time_left(int64_t deadline) {
  int64_t left = deadline - now();
  return MAX(left, 0);
}

void sleep_until(int64_t time) {
  struct timespec until = {time / SECOND, time % SECOND};
  while (clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &until, NULL) == EINTR) {}
}

// Sleeps for part of the way to `time`, so that a waiting hook notices a change of script. False past the deadline.
bool sleep_toward(int64_t time, int64_t deadline) {
  int64_t start = now();
  if (start >= deadline) return false;
  sleep_until(MIN(MIN(time, deadline), start + SECOND / 500));
  return true;
}

EXPORT const char *vkpace_now(void) {
  FILE *reply = begin_reply();
  fprintf(reply, "%.6f", now() / 1e6);
  return end_reply(reply);
}

// Collects what the validation layer prints, and the breaches of valid usage that this layer sees.
//
// Both write to C's `stdout`, which glibc lets a program replace and which Deno does not use. Giving the validation
// layer a log file would not do: it reopens and truncates the file for each instance, and never closes it.
#include "layer.h"

#include <stdarg.h>

static FILE *messages;
static char *text;
static size_t length;

// Reports a broken rule in the validation layer's own form, and returns the condition.
bool require(bool condition, const char *rule, ...) {
  if (condition) return true;
  char message[512];
  va_list values;
  va_start(values, rule);
  vsnprintf(message, sizeof message, rule, values);
  va_end(values);
  printf("Validation Error: [ VK_LAYER_VKPACE_test ] %s\n", message);
  fflush(stdout);
  return false;
}

EXPORT const char *vkpace_capture(void) {
  LOCKED;
  if (!messages) stdout = messages = open_memstream(&text, &length);
  return "";
}

EXPORT const char *vkpace_take_messages(void) {
  FILE *reply = begin_reply();
  flockfile(messages);
  fflush(messages);
  fwrite(text, 1, length, reply);
  rewind(messages);
  funlockfile(messages);
  return end_reply(reply);
}

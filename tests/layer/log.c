// Counts the hooked calls, and records each as a line of JSON.
#include "layer.h"

#include <stdarg.h>

static uint64_t counts[COMMAND_COUNT];
static FILE *lines;
static char *text;
static size_t length;

// Adds to the fields of a call. Each field starts with a comma.
void note(Call *call, const char *json, ...) {
  if (script.quiet) return;
  if (!call->fields) call->fields = open_memstream(&call->text, &call->length);
  va_list values;
  va_start(values, json);
  vfprintf(call->fields, json, values);
  va_end(values);
}

void note_numbers(Call *call, const char *name, const uint32_t *numbers, uint32_t count) {
  note(call, ",\"%s\":[", name);
  for (uint32_t i = 0; i < count; i++) note(call, "%s%u", i ? "," : "", numbers[i]);
  note(call, "]");
}

void note_strings(Call *call, const char *name, const char *const *strings, uint32_t count) {
  note(call, ",\"%s\":[", name);
  for (uint32_t i = 0; i < count; i++) note(call, "%s\"%s\"", i ? "," : "", strings[i]);
  note(call, "]");
}

static void write_line(const char *command, int64_t time, int64_t end, VkResult result, const char *fields) {
  if (script.quiet) return;
  fprintf(lines, "{\"command\":\"%s\",\"time\":%.6f,\"end\":%.6f,\"result\":%d%s}\n", command, time / 1e6, end / 1e6,
          result, fields);
}

VkResult finish(Call *call, VkResult result) {
  if (call->fields) fclose(call->fields);
  LOCKED;
  counts[call->command]++;
  write_line(command_names[call->command], call->time, now(), result, call->text ?: "");
  free(call->text);
  return result;
}

void log_scan_out(int64_t time, uint64_t ordinal, uint64_t present_id) {
  char fields[80];
  snprintf(fields, sizeof fields, ",\"ordinal\":%" PRIu64 ",\"presentId\":" BIGINT, ordinal, present_id);
  write_line("scanOut", time, time, VK_SUCCESS, fields);
}

void reset_log(void) {
  memset(counts, 0, sizeof counts);
  if (lines) fclose(lines);
  free(text);
  lines = open_memstream(&text, &length);
}

// A reply to a control call lasts until the same thread begins another.
static _Thread_local char *reply_text;
static _Thread_local size_t reply_length;

FILE *begin_reply(void) {
  free(reply_text);
  return open_memstream(&reply_text, &reply_length);
}

const char *end_reply(FILE *reply) {
  fclose(reply);
  return reply_text;
}

EXPORT const char *vkpace_log(void) {
  LOCKED;
  advance_displays();
  fflush(lines);
  FILE *reply = begin_reply();
  fwrite(text, 1, length, reply);
  return end_reply(reply);
}

EXPORT const char *vkpace_counts(void) {
  LOCKED;
  FILE *reply = begin_reply();
  for (Command command = 1; command < COMMAND_COUNT; command++) {
    fprintf(reply, "%c\"%s\":%" PRIu64, command == 1 ? '{' : ',', command_names[command], counts[command]);
  }
  fputc('}', reply);
  return end_reply(reply);
}

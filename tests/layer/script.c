// Reads scripts. Each line is a setting's name, then its words, or its numbers in the order of script.h.
#include "layer.h"

#define DEFAULTS \
  { \
    .queueFamilies = {1, {{VK_QUEUE_GRAPHICS_BIT | VK_QUEUE_COMPUTE_BIT | VK_QUEUE_TRANSFER_BIT, 1, true, -1, ~0}}}, \
    .timestamps.validBits = 64, \
  }

pthread_mutex_t state_lock = PTHREAD_RECURSIVE_MUTEX_INITIALIZER_NP;
Script script = DEFAULTS;

#define NUMBERS(name) {#name, &script.name, sizeof(script.name) / (sizeof(Number))}
#define WORDS(name) {#name, script.name, 0}
static const struct {
  const char *name;
  void *value;
  size_t numbers;
} settings[] = {
    NUMBERS(quiet),        NUMBERS(apiVersion),         NUMBERS(portabilitySubset),    NUMBERS(presentWait),
    NUMBERS(hangFences),   NUMBERS(refreshPeriod),      NUMBERS(hidden),               NUMBERS(presentModes),
    NUMBERS(latch),
    NUMBERS(gpus),         NUMBERS(growing),            NUMBERS(limits),               NUMBERS(queueFamilies),
    NUMBERS(perfHint),     NUMBERS(antiLag),            NUMBERS(globalPriority),       NUMBERS(memory),
    NUMBERS(timestamps),   NUMBERS(currentExtent),      NUMBERS(faults),               WORDS(gpuNames),
    WORDS(nullCommands),   WORDS(hideDeviceExtensions), WORDS(hideInstanceExtensions), NUMBERS(playedGpu),
};

bool has_word(const Words words, const char *word) {
  LOCKED;
  size_t length = strlen(word);
  for (; *words; words = strchr(words, '\t') + 1) {
    if (!strncmp(words, word, length) && words[length] == '\t') return true;
  }
  return false;
}

void copy_word(const Words words, uint32_t index, char *out, int size) {
  LOCKED;
  while (index--) words = strchr(words, '\t') + 1;
  snprintf(out, size, "%.*s", (int)strcspn(words, "\t"), words);
}

// A command's name stands for its number, and missing numbers are zero.
static bool read_numbers(Number *numbers, size_t count, char *text) {
  for (size_t i = 0; i < count; i++) {
    const char *word = strsep(&text, "\t") ?: "";
    if (*word == 'v' && !command_named(word)) return false;
    numbers[i] = command_named(word) ?: strtoull(word, NULL, 10);
  }
  return !text || !*text;
}

static bool read_line(char *line) {
  const char *name = strsep(&line, "\t");
  for (size_t i = 0; line && i < LENGTH(settings); i++) {
    if (strcmp(name, settings[i].name)) continue;
    if (settings[i].numbers) return read_numbers(settings[i].value, settings[i].numbers, line);
    return snprintf(settings[i].value, MAX_TEXT, "%s", line) < MAX_TEXT;
  }
  return false;
}

// Replies with the names of the settings that it could not take.
EXPORT const char *vkpace_update(const char *text) {
  LOCKED;
  advance_displays(); // the past is played by the old script
  FILE *reply = begin_reply();
  char *copy = strdup(text);
  for (char *rest = copy, *line; (line = strsep(&rest, "\n"));) {
    if (*line && !read_line(line)) fprintf(reply, "%s ", line);
  }
  free(copy);
  return end_reply(reply);
}

EXPORT const char *vkpace_reset(const char *text) {
  LOCKED;
  script = (Script)DEFAULTS;
  const char *refused = vkpace_update(text);
  reset_log();
  reset_faults();
  reset_objects();
  reset_timestamps();
  reset_presents();
  return refused;
}

__attribute__((constructor)) static void read_environment(void) {
  const char *refused = vkpace_reset(getenv("VKPACE_TEST_SCRIPT") ?: "");
  require(!*refused, "VKPACE_TEST_SCRIPT has settings that the layer cannot take: %s", refused);
}

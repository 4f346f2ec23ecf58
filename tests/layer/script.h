// The script as C sees it. `Script` in ../support/layer.ts says what each setting means, and script.ts encodes it.
#pragma once

#include <stdbool.h>
#include <stdint.h>

enum { MAX_GPUS = 8, MAX_FAMILIES = 8, MAX_FAULTS = 8, MAX_TEXT = 2048 };

// A Number that says whether something is offered.
enum { UNSCRIPTED, HIDDEN, OFFERED };

// Atomic, so that hooks read numbers without the lock while a test changes them.
typedef _Atomic int64_t Number;

// Words, each followed by a tab.
typedef char Words[MAX_TEXT];

typedef struct {
  Number flags, count, present;
  Number timestampValidBits; // negative to follow `timestamps`
  Number priorities;         // a mask, as each VkQueueGlobalPriority is one bit
} Family;

typedef struct {
  Number command, call, times, result, seen;
} Fault;

typedef struct {
  Number quiet, apiVersion, portabilitySubset, presentWait, hangFences, refreshPeriod, hidden, presentModes;
  Number latch;
  Words gpuNames, hideDeviceExtensions, hideInstanceExtensions, nullCommands;
  struct { Number scripted, count; struct { Number type, apiVersion; } list[MAX_GPUS]; } gpus;
  struct { Number physicalDevices, deviceExtensions; } growing;
  struct {
    Number maxMemoryAllocationCount, nonCoherentAtomSize, minUniformBufferOffsetAlignment,
        minStorageBufferOffsetAlignment, maxUniformBufferRange, maxStorageBufferRange, maxPushConstantsSize;
  } limits;
  struct { Number count; Family list[MAX_FAMILIES]; } queueFamilies;
  struct { Number ext, query, khr, core, ceiling, unlisted, refuseAll, reportedCount; } globalPriority;
  struct { Number offer, feature, supportedQueues; } perfHint;
  struct { Number offer, feature, block; } antiLag;
  struct { Number discrete, uncachedNonCoherent, cachedNonCoherent; } memory;
  struct { Number periodFemtoseconds, validBits, start; } timestamps;
  struct { Number scripted, width, height; } currentExtent;
  struct { Number step, priorities, minClock, defaultClock, timestampPercent; } playedGpu;
  Fault faults[MAX_FAULTS];
} Script;

extern Script script;

bool has_word(const Words words, const char *word);
void copy_word(const Words words, uint32_t index, char *out, int size);

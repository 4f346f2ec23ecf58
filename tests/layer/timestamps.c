// Turns the driver's nanoseconds into ticks of the scripted period and width. The driver copies timestamps straight
// into a buffer, so they are rewritten there, once, just before the application learns that the work is done.
#include "layer.h"

// One vkCmdCopyQueryPoolResults, or, with a count of zero, the fence that follows the copies before it.
typedef struct Copy {
  struct Copy *next;
  Device *device;
  VkCommandBuffer commands;
  VkFence fence;
  VkBuffer buffer;
  VkDeviceSize offset, stride;
  uint32_t count, bits;
} Copy;

static Copy *recorded, *submitted; // oldest first
static uint64_t origin;            // the driver's time at `script.timestamps.start`

static void append(Copy **list, Copy copy) {
  while (*list) list = &(*list)->next;
  copy.next = NULL;
  *list = memcpy(malloc(sizeof copy), &copy, sizeof copy);
}

static void remove_copy(Copy **link) {
  Copy *copy = *link;
  *link = copy->next;
  free(copy);
}

static void remove_owned(Copy **link, const void *owner) {
  while (*link) {
    if ((*link)->device == owner || (*link)->commands == owner) remove_copy(link);
    else link = &(*link)->next;
  }
}

// `owner` is a command buffer that begins anew, or a Device that is going away.
void forget_timestamps(const void *owner) {
  LOCKED;
  remove_owned(&recorded, owner);
  remove_owned(&submitted, owner);
}

static bool is_scripted(void) {
  for (uint32_t family = 0; family < script.queueFamilies.count; family++) {
    if (timestamp_bits(family) < 64) return true;
  }
  return script.playedGpu.step || script.timestamps.periodFemtoseconds;
}

void hook_CmdCopyQueryPoolResults(VkCommandBuffer commands, VkQueryPool pool, uint32_t first, uint32_t count,
                                  VkBuffer buffer, VkDeviceSize offset, VkDeviceSize stride, VkQueryResultFlags flags) {
  CALL(CmdCopyQueryPoolResults);
  Device *device = device_of(commands);
  device->next.CmdCopyQueryPoolResults(commands, pool, first, count, buffer, offset, stride, flags);
  if (is_scripted() && flags & VK_QUERY_RESULT_64_BIT) {
    LOCKED;
    append(&recorded, (Copy){.device = device, .commands = commands, .buffer = buffer, .offset = offset,
                             .stride = stride, .count = count});
  }
  finish(&call, VK_SUCCESS);
}

static void submit_copies(const Queue *queue, VkCommandBuffer commands) {
  for (const Copy *original = recorded; original; original = original->next) {
    if (original->commands != commands) continue;
    Copy copy = *original;
    copy.bits = timestamp_bits(queue->family);
    if (require(copy.bits, "vkQueueSubmit: family %u has no timestamps (00829)", queue->family)) {
      append(&submitted, copy);
    }
  }
}

void submit_timestamps(const Queue *queue, const VkSubmitInfo *submits, uint32_t count, VkFence fence) {
  if (!is_scripted()) return;
  LOCKED;
  for (const VkSubmitInfo *submit = submits; submit < submits + count; submit++) {
    for (uint32_t i = 0; i < submit->commandBufferCount; i++) submit_copies(queue, submit->pCommandBuffers[i]);
  }
  if (fence) append(&submitted, (Copy){.device = queue->device, .fence = fence});
}

static VkFence fence_after(const Copy *copy) { return copy->fence ?: fence_after(copy->next); }

static void convert(const Copy *copy) {
  double period = script.timestamps.periodFemtoseconds / 1e6 ?: 1;
  for (uint32_t i = 0; i < copy->count; i++) {
    uint64_t *value = (uint64_t *)driver_address(copy->buffer, copy->offset + i * copy->stride);
    if (!value) return;
    if (script.playedGpu.step) *value = job_timestamp(fence_after(copy), i > 0);
    origin = origin ?: *value;
    int64_t ticks = (int64_t)(*value - origin) / period;
    *value = ((uint64_t)script.timestamps.start + ticks) & (UINT64_MAX >> (64 - copy->bits));
  }
}

// Converts all that was submitted up to a fence that has signalled, or with none, all that an idle device was given.
void convert_timestamps(Device *device, VkFence fence) {
  LOCKED;
  const Copy *last = NULL;
  for (const Copy *copy = submitted; copy; copy = copy->next) {
    if (copy->device == device && (!fence || copy->fence == fence)) last = copy;
  }
  for (Copy **link = &submitted; last;) {
    if (*link == last) last = NULL;
    if ((*link)->device == device) {
      convert(*link);
      remove_copy(link);
    } else {
      link = &(*link)->next;
    }
  }
}

void reset_timestamps(void) { origin = 0; }

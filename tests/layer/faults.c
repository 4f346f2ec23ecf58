// Decides which calls fail, and loses devices.
#include "layer.h"

static uint64_t fallible_calls;
static Command first_hit;

static VkResult scripted_result(Command command) {
  LOCKED;
  VkResult result = VK_SUCCESS;
  fallible_calls++;
  for (Fault *fault = script.faults; fault < script.faults + MAX_FAULTS; fault++) {
    if (fault->command != ANY_COMMAND && fault->command != command) continue;
    int64_t past = ++fault->seen - fault->call;
    if (past >= 0 && past < fault->times) result = fault->result;
  }
  if (result && !first_hit) first_hit = command;
  return result;
}

// Everything on a lost device may be destroyed at once, so the driver and any validation below must see it idle.
static void lose(Device *device) {
  drain(device);
  LOCKED;
  for (Object *fence = objects[OBJECT_Fence]; fence; fence = fence->older) {
    if (fence->device == device) device->next.GetFenceStatus(device->handle, (VkFence)fence->handle);
  }
  device->lost = true;
}

// The result that the script gives this call, or VK_SUCCESS to let it through. `device` is null above device level.
VkResult fault(Call *call, Device *device) {
  VkResult result = scripted_result(call->command);
  if (result == VK_ERROR_DEVICE_LOST && device) lose(device);
  return result;
}

// The same, for the commands that go on reporting a lost device.
VkResult fault_or_loss(Call *call, Device *device) {
  return fault(call, device) ?: device->lost ? VK_ERROR_DEVICE_LOST : VK_SUCCESS;
}

void reset_faults(void) {
  fallible_calls = 0;
  first_hit = ANY_COMMAND;
}

EXPORT const char *vkpace_faults(void) {
  LOCKED;
  FILE *reply = begin_reply();
  fprintf(reply, "{\"fallibleCalls\":%" PRIu64, fallible_calls);
  if (first_hit) fprintf(reply, ",\"hit\":\"%s\"", command_names[first_hit]);
  fputc('}', reply);
  return end_reply(reply);
}

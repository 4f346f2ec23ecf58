// The layer's face to the loader: hands out the hooks, and finds the commands of the next layer down.
#include "layer.h"

#define X(name) [COMMAND_##name] = "vk" #name,
const char *const command_names[COMMAND_COUNT] = {COMMANDS(X)};
#undef X

#define X(name) [COMMAND_##name] = (PFN_vkVoidFunction)hook_##name,
static const PFN_vkVoidFunction hooks[COMMAND_COUNT] = {COMMANDS(X)};
#undef X

// A core command also answers to the KHR name that it had as an extension.
Command command_named(const char *name) {
  for (Command command = 1; command < COMMAND_COUNT; command++) {
    size_t length = strlen(command_names[command]);
    if (strncmp(name, command_names[command], length)) continue;
    if (!name[length] || !strcmp(name + length, "KHR")) return command;
  }
  return ANY_COMMAND;
}

#define X(name) next->name = (PFN_vk##name)(get(handle, "vk" #name) ?: get(handle, "vk" #name "KHR"));
void load_instance_commands(InstanceCommands *next, VkInstance handle, PFN_vkGetInstanceProcAddr get) {
  next->GetInstanceProcAddr = get;
  INSTANCE_COMMANDS(X)
}

void load_device_commands(DeviceCommands *next, VkDevice handle, PFN_vkGetDeviceProcAddr get) {
  next->GetDeviceProcAddr = get;
  DEVICE_COMMANDS(X)
}
#undef X

static PFN_vkVoidFunction get_device_proc_addr(VkDevice handle, const char *name) {
  if (!strcmp(name, "vkGetDeviceProcAddr")) return (PFN_vkVoidFunction)get_device_proc_addr;
  if (has_word(script.nullCommands, name)) return NULL;
  Device *device = device_of(handle);
  Command command = command_named(name);
  if (command == COMMAND_QueueSetPerfHintQCOM) return device->extensions.perf_hint ? hooks[command] : NULL;
  if (command == COMMAND_AntiLagUpdateAMD) return device->extensions.anti_lag ? hooks[command] : NULL;
  if (command == COMMAND_WaitForPresentKHR) return device->extensions.present_wait ? hooks[command] : NULL;
  PFN_vkVoidFunction next = device->next.GetDeviceProcAddr(handle, name);
  return next && command ? hooks[command] : next;
}

static PFN_vkVoidFunction get_instance_proc_addr(VkInstance handle, const char *name) {
  if (!strcmp(name, "vkGetInstanceProcAddr")) return (PFN_vkVoidFunction)get_instance_proc_addr;
  if (!strcmp(name, "vkGetDeviceProcAddr")) return (PFN_vkVoidFunction)get_device_proc_addr;
  Command command = command_named(name);
  if (command == COMMAND_CreateInstance || command == COMMAND_CreateDevice) return hooks[command];
  PFN_vkVoidFunction next = handle ? instance_of(handle)->next.GetInstanceProcAddr(handle, name) : NULL;
  return next && command ? hooks[command] : next;
}

EXPORT VkResult vkpace_negotiate(VkNegotiateLayerInterface *interface) {
  interface->loaderLayerInterfaceVersion = 2;
  interface->pfnGetInstanceProcAddr = get_instance_proc_addr;
  interface->pfnGetDeviceProcAddr = get_device_proc_addr;
  return VK_SUCCESS;
}

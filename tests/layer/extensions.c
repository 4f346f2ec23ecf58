// Which device extensions are on offer.
#include "layer.h"

#include <dlfcn.h>
#include <execinfo.h>

enum { MAX_EXTENSIONS = 512 };

// The layer implements these itself, even where the driver has them, so that every stack behaves alike.
static const struct {
  const char *name;
  const Number *offer;
} played[] = {
    {VK_EXT_GLOBAL_PRIORITY_EXTENSION_NAME, &script.globalPriority.ext},
    {VK_EXT_GLOBAL_PRIORITY_QUERY_EXTENSION_NAME, &script.globalPriority.query},
    {VK_KHR_GLOBAL_PRIORITY_EXTENSION_NAME, &script.globalPriority.khr},
    {VK_QCOM_QUEUE_PERF_HINT_EXTENSION_NAME, &script.perfHint.offer},
    {VK_AMD_ANTI_LAG_EXTENSION_NAME, &script.antiLag.offer},
    {VK_KHR_PORTABILITY_SUBSET_EXTENSION_NAME, &script.portabilitySubset},
    {VK_KHR_PRESENT_ID_EXTENSION_NAME, &script.presentWait},
    {VK_KHR_PRESENT_WAIT_EXTENSION_NAME, &script.presentWait},
};

static const Number *offer_of(const char *extension) {
  for (size_t i = 0; i < LENGTH(played); i++) {
    if (!strcmp(played[i].name, extension)) return played[i].offer;
  }
  return NULL;
}

bool is_played(const char *extension) { return offer_of(extension); }

// The callee's half of Vulkan's two-call enumeration.
VkResult enumerate(const void *items, uint32_t length, size_t size, uint32_t *count, void *out) {
  *count = out ? MIN(*count, length) : length;
  if (out) memcpy(out, items, *count * size);
  return *count < length ? VK_INCOMPLETE : VK_SUCCESS;
}

uint32_t without_hidden(VkExtensionProperties *extensions, uint32_t length, const Words hidden) {
  uint32_t kept = 0;
  for (uint32_t i = 0; i < length; i++) {
    if (!has_word(hidden, extensions[i].extensionName)) extensions[kept++] = extensions[i];
  }
  return kept;
}

// The caller frees the list.
static VkExtensionProperties *offered_extensions(VkPhysicalDevice gpu, uint32_t *length) {
  VkExtensionProperties *extensions = calloc(MAX_EXTENSIONS + LENGTH(played), sizeof *extensions);
  uint32_t real = MAX_EXTENSIONS, kept = 0;
  instance_of(gpu)->next.EnumerateDeviceExtensionProperties(gpu, NULL, &real, extensions);
  for (uint32_t i = 0; i < real; i++) {
    const Number *offer = offer_of(extensions[i].extensionName);
    if (!offer || *offer == UNSCRIPTED) extensions[kept++] = extensions[i];
  }
  for (size_t i = 0; i < LENGTH(played); i++) {
    if (*played[i].offer != OFFERED) continue;
    strcpy(extensions[kept].extensionName, played[i].name);
    extensions[kept++].specVersion = 1;
  }
  *length = without_hidden(extensions, kept, script.hideDeviceExtensions);
  return extensions;
}

bool is_offered(VkPhysicalDevice gpu, const char *extension) {
  uint32_t length, i = 0;
  VkExtensionProperties *extensions = offered_extensions(gpu, &length);
  while (i < length && strcmp(extensions[i].extensionName, extension)) i++;
  free(extensions);
  return i < length;
}

bool is_enabled(const VkDeviceCreateInfo *info, const char *extension) {
  for (uint32_t i = 0; i < info->enabledExtensionCount; i++) {
    if (!strcmp(info->ppEnabledExtensionNames[i], extension)) return true;
  }
  return false;
}

static VkResult list_extensions(VkPhysicalDevice gpu, uint32_t *count, VkExtensionProperties *out) {
  uint32_t length;
  VkExtensionProperties *extensions = offered_extensions(gpu, &length);
  if (!out && atomic_exchange(&script.growing.deviceExtensions, false)) length--;
  VkResult result = enumerate(extensions, length, sizeof *extensions, count, out);
  free(extensions);
  return result;
}

// The loader lists extensions for itself within vkCreateDevice, and only the stack tells those calls apart.
static bool within_create_device(void) {
  void *frames[16];
  for (int i = backtrace(frames, LENGTH(frames)); i--;) {
    Dl_info symbol;
    if (dladdr(frames[i], &symbol) && symbol.dli_sname && !strcmp(symbol.dli_sname, "vkCreateDevice")) return true;
  }
  return false;
}

VkResult hook_EnumerateDeviceExtensionProperties(VkPhysicalDevice gpu, const char *layer, uint32_t *count,
                                                 VkExtensionProperties *out) {
  if (layer) return instance_of(gpu)->next.EnumerateDeviceExtensionProperties(gpu, layer, count, out);
  if (within_create_device()) return list_extensions(gpu, count, out);
  CALL(EnumerateDeviceExtensionProperties);
  return finish(&call, fault(&call, NULL) ?: list_extensions(gpu, count, out));
}

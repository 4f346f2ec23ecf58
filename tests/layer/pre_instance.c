// Answers the questions asked before there is an instance. The loader puts those to implicit layers alone, so
// pre_instance.json names the library again as one. That layer has no entry points, and so joins no call chain.
#include "layer.h"

EXPORT VkResult vkpace_instance_version(const VkEnumerateInstanceVersionChain *chain, uint32_t *version) {
  VkResult result = chain->pfnNextLayer(chain->pNextLink, version);
  if (script.globalPriority.core == OFFERED) *version = MAX(*version, VK_API_VERSION_1_4);
  *version = MAX(*version, script.apiVersion);
  for (int i = 0; i < script.gpus.count; i++) *version = MAX(*version, script.gpus.list[i].apiVersion);
  return result;
}

EXPORT VkResult vkpace_instance_extensions(const VkEnumerateInstanceExtensionPropertiesChain *chain, const char *layer,
                                           uint32_t *count, VkExtensionProperties *out) {
  VkExtensionProperties extensions[128];
  uint32_t length = LENGTH(extensions);
  VkResult result = chain->pfnNextLayer(chain->pNextLink, layer, &length, extensions);
  if (result) return result;
  length = without_hidden(extensions, length, script.hideInstanceExtensions);
  return enumerate(extensions, length, sizeof *extensions, count, out);
}

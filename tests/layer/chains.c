// Searches pNext chains, judges the structs of the played extensions, and keeps them from the layers below.
#include "layer.h"

typedef struct {
  VkStructureType type;
  const char *name;
  const char *extensions[2]; // either will do
  bool core;                 // so will Vulkan 1.4
} Played;

#define STRUCT(name) VK_STRUCTURE_TYPE_##name, #name
#define KHR_PRIORITY VK_KHR_GLOBAL_PRIORITY_EXTENSION_NAME
#define EXT_QUERY VK_EXT_GLOBAL_PRIORITY_QUERY_EXTENSION_NAME
static const Played played[] = {
    {STRUCT(DEVICE_QUEUE_GLOBAL_PRIORITY_CREATE_INFO_KHR), {KHR_PRIORITY, VK_EXT_GLOBAL_PRIORITY_EXTENSION_NAME}, true},
    {STRUCT(PHYSICAL_DEVICE_GLOBAL_PRIORITY_QUERY_FEATURES_KHR), {KHR_PRIORITY, EXT_QUERY}, true},
    {STRUCT(QUEUE_FAMILY_GLOBAL_PRIORITY_PROPERTIES_KHR), {KHR_PRIORITY, EXT_QUERY}, true},
    {STRUCT(PHYSICAL_DEVICE_QUEUE_PERF_HINT_FEATURES_QCOM), {VK_QCOM_QUEUE_PERF_HINT_EXTENSION_NAME}, false},
    {STRUCT(PHYSICAL_DEVICE_QUEUE_PERF_HINT_PROPERTIES_QCOM), {VK_QCOM_QUEUE_PERF_HINT_EXTENSION_NAME}, false},
    {STRUCT(PHYSICAL_DEVICE_ANTI_LAG_FEATURES_AMD), {VK_AMD_ANTI_LAG_EXTENSION_NAME}, false},
    {STRUCT(PHYSICAL_DEVICE_PORTABILITY_SUBSET_FEATURES_KHR), {VK_KHR_PORTABILITY_SUBSET_EXTENSION_NAME}, false},
    {STRUCT(PHYSICAL_DEVICE_PORTABILITY_SUBSET_PROPERTIES_KHR), {VK_KHR_PORTABILITY_SUBSET_EXTENSION_NAME}, false},
    {STRUCT(PHYSICAL_DEVICE_PRESENT_ID_FEATURES_KHR), {VK_KHR_PRESENT_ID_EXTENSION_NAME}, false},
    {STRUCT(PHYSICAL_DEVICE_PRESENT_WAIT_FEATURES_KHR), {VK_KHR_PRESENT_WAIT_EXTENSION_NAME}, false},
    {STRUCT(PRESENT_ID_KHR), {VK_KHR_PRESENT_ID_EXTENSION_NAME}, false},
#ifndef VK_VERSION_1_4
    {STRUCT(PHYSICAL_DEVICE_VULKAN_1_4_FEATURES), {NULL}, true},
    {STRUCT(PHYSICAL_DEVICE_VULKAN_1_4_PROPERTIES), {NULL}, true},
#endif
};

static const Played *find_played(VkStructureType type) {
  for (size_t i = 0; i < LENGTH(played); i++) {
    if (played[i].type == type) return &played[i];
  }
  return NULL;
}

// The first struct of a type after `head`.
void *find_struct(const void *head, VkStructureType type) {
  VkBaseOutStructure *link = ((const VkBaseOutStructure *)head)->pNext;
  while (link && link->sType != type) link = link->pNext;
  return link;
}

// The first member of a feature struct.
VkBool32 *find_feature(const void *head, VkStructureType type) {
  VkBaseOutStructure *link = find_struct(head, type);
  return link ? (VkBool32 *)(link + 1) : NULL;
}

static bool is_allowed(const Played *rule, VkPhysicalDevice gpu, const VkDeviceCreateInfo *enabled) {
  for (size_t i = 0; i < LENGTH(rule->extensions) && rule->extensions[i]; i++) {
    if (enabled ? is_enabled(enabled, rule->extensions[i]) : is_offered(gpu, rule->extensions[i])) return true;
  }
  return rule->core && MIN(instance_of(gpu)->api_version, gpu_properties(gpu).apiVersion) >= VK_API_VERSION_1_4;
}

// A struct needs its extension to be among those `enabled`, or, in a query, where that is null, to be offered.
void check_chain(const Call *call, VkPhysicalDevice gpu, const void *head, const VkDeviceCreateInfo *enabled) {
  for (const VkBaseInStructure *link = head; link; link = link->pNext) {
    const Played *rule = find_played(link->sType);
    if (!rule) continue;
    require(is_allowed(rule, gpu, enabled), "%s: %s is chained, but its extension or version is not %s",
            command_names[call->command], rule->name, enabled ? "enabled" : "offered");
  }
}

// Unlinks the played structs in place, as a chain of unknown structs cannot be copied.
Chain strip_chain(void *head) {
  Chain chain = {.length = 0};
  for (VkBaseOutStructure *link = head; link; link = link->pNext) {
    if (chain.length == LENGTH(chain.links)) abort(); // a cycle
    chain.links[chain.length++] = link;
  }
  for (VkBaseOutStructure *link = head; link; link = link->pNext) {
    while (link->pNext && find_played(link->pNext->sType)) link->pNext = link->pNext->pNext;
  }
  return chain;
}

void restore_chain(const Chain *chain) {
  for (size_t i = 1; i < chain->length; i++) chain->links[i - 1]->pNext = chain->links[i];
}

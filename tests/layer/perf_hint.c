// VK_QCOM_queue_perf_hint. The numbers in brackets are those of the specification's valid-usage rules.
#include "layer.h"

#define RULE "vkQueueSetPerfHintQCOM: "

static void check_hint(const Queue *queue, const VkPerfHintInfoQCOM *hint) {
  require(hint->sType == VK_STRUCTURE_TYPE_PERF_HINT_INFO_QCOM && !hint->pNext, RULE "wrong sType or pNext");
  require(hint->type <= VK_PERF_HINT_TYPE_FREQUENCY_SCALED_QCOM, RULE "%u is not a type", hint->type);
  require(queue->device->features.perf_hint, RULE "the queuePerfHint feature is not enabled (12387)");
  require(script.queueFamilies.list[queue->family].flags & script.perfHint.supportedQueues,
          RULE "family %u is not among supportedQueues (12388)", queue->family);
  require(!hint->scale || hint->type == VK_PERF_HINT_TYPE_FREQUENCY_SCALED_QCOM,
          RULE "scale must be 0 unless the type is SCALED (12389)");
  require(hint->scale <= 100, RULE "scale %u is above 100 (12390)", hint->scale);
}

VkResult hook_QueueSetPerfHintQCOM(VkQueue handle, const VkPerfHintInfoQCOM *hint) {
  CALL(QueueSetPerfHintQCOM);
  Queue *queue = (Queue *)handle;
  note_queue(&call, queue);
  if (require(hint, RULE "pPerfHintInfo is null")) {
    note(&call, ",\"type\":%u,\"scale\":%u", hint->type, hint->scale);
    check_hint(queue, hint);
    queue->hint = *hint;
  }
  return finish(&call, fault_or_loss(&call, queue->device));
}

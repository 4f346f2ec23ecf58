// VK_AMD_anti_lag.
#include "layer.h"

#define RULE "vkAntiLagUpdateAMD: "

static void check_marker(const Device *device, const VkAntiLagDataAMD *data) {
  require(device->features.anti_lag, RULE "the antiLag feature is not enabled (10061)");
  require(data->sType == VK_STRUCTURE_TYPE_ANTI_LAG_DATA_AMD, RULE "pData has the wrong sType");
  require(data->mode <= VK_ANTI_LAG_MODE_OFF_AMD, RULE "%u is not a mode", data->mode);
  const VkAntiLagPresentationInfoAMD *info = data->pPresentationInfo;
  if (!info) return;
  require(info->sType == VK_STRUCTURE_TYPE_ANTI_LAG_PRESENTATION_INFO_AMD, RULE "the stage has the wrong sType");
  require(info->stage <= VK_ANTI_LAG_STAGE_PRESENT_AMD, RULE "%u is not a stage", info->stage);
}

static void delay_input(Device *device, const VkAntiLagDataAMD *data) {
  int64_t until = now() + script.antiLag.block;
  if (data->mode == VK_ANTI_LAG_MODE_ON_AMD && data->maxFPS) {
    until = MAX(until, device->last_input + SECOND / data->maxFPS);
  }
  device->last_input = until;
  sleep_until(until);
}

void hook_AntiLagUpdateAMD(VkDevice handle, const VkAntiLagDataAMD *data) {
  CALL(AntiLagUpdateAMD);
  if (require(data, RULE "pData is null")) {
    Device *device = device_of(handle);
    const VkAntiLagPresentationInfoAMD *info = data->pPresentationInfo;
    note(&call, ",\"mode\":%u,\"maxFPS\":%u", data->mode, data->maxFPS);
    if (info) note(&call, ",\"stage\":%u,\"frameIndex\":" BIGINT, info->stage, info->frameIndex);
    else note(&call, ",\"stage\":null,\"frameIndex\":null");
    check_marker(device, data);
    bool input = !info || info->stage == VK_ANTI_LAG_STAGE_INPUT_AMD;
    if (input && data->mode != VK_ANTI_LAG_MODE_OFF_AMD) delay_input(device, data);
  }
  finish(&call, VK_SUCCESS);
}

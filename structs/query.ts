import { u32 } from "./fields.ts";
import { defineStruct } from "./struct.ts";

export const QUERY_TYPE_TIMESTAMP = 2;
export const QUERY_RESULT_64_BIT = 0x1;
export const QUERY_RESULT_WAIT_BIT = 0x2;

export const QueryPoolCreateInfo = defineStruct("VkQueryPoolCreateInfo", {
  sType: 11,
  size: 32,
  fields: { queryType: u32(20), queryCount: u32(24) },
});

/**
 * Declares Vulkan structs that the library lacks, to chain on an instance, a device or a queue, or to pass to a
 * command. The structs of the library's three extensions are here too, for those who drive a device of their own.
 *
 * @module
 */
export { AntiLagData, AntiLagPresentationInfo, PhysicalDeviceAntiLagFeatures } from "./anti_lag.ts";
export {
  array,
  bool32,
  chars,
  f32,
  type Field,
  i32,
  pointer,
  type PointerTarget,
  string,
  strings,
  u16,
  u32,
  u64,
  u8,
} from "./fields.ts";
export {
  DeviceQueueGlobalPriorityCreateInfo,
  PhysicalDeviceGlobalPriorityQueryFeatures,
  QueueFamilyGlobalPriorityProperties,
} from "./global_priority.ts";
export {
  PerfHintInfo,
  PhysicalDeviceQueuePerfHintFeatures,
  PhysicalDeviceQueuePerfHintProperties,
} from "./perf_hint.ts";
export {
  type Decoded,
  defineStruct,
  type Fields,
  inline,
  type Layout,
  type Struct,
  type StructInit,
  type StructType,
  type Values,
} from "./struct.ts";

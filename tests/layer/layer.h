// VK_LAYER_VKPACE_test: makes lavapipe behave as a test's script says, and records what the application asks of it.
//
// Hooks lean on GNU C's `a ?: b`, which reads as "the scripted failure, or else the real call".
#pragma once

#define _GNU_SOURCE
#define VK_ENABLE_BETA_EXTENSIONS
#define VK_NO_PROTOTYPES

#include <inttypes.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <vulkan/vk_layer.h>

#include "commands.h"
#include "script.h"

#define EXPORT __attribute__((visibility("default")))
#define PRINTF(position) __attribute__((format(printf, position, position + 1)))
#define LENGTH(array) (sizeof(array) / sizeof *(array))
#define MIN(a, b) ((a) < (b) ? (a) : (b))
#define MAX(a, b) ((a) > (b) ? (a) : (b))
#define SECOND INT64_C(1000000000)

// Holds a mutex to the end of the scope.
#define HOLD(mutex) __attribute__((cleanup(release))) pthread_mutex_t *held = (pthread_mutex_lock(mutex), mutex)
static inline void release(pthread_mutex_t **mutex) { pthread_mutex_unlock(*mutex); }

// Guards all shared state. It is recursive, and never held across a wait.
extern pthread_mutex_t state_lock;
#define LOCKED HOLD(&state_lock)

typedef const VkAllocationCallbacks *Allocator;

typedef struct {
  InstanceCommands next;
  uint32_t api_version;
  VkPhysicalDevice gpus[MAX_GPUS];
} Instance;

typedef struct {
  void *loader_data; // first, which makes the struct a dispatchable handle
  struct Device *device;
  uint32_t family, index, priority;
  VkPerfHintInfoQCOM hint;
} Queue;

typedef struct {
  bool perf_hint, anti_lag, present_id, present_wait, priority_query;
} Features;

typedef struct Device {
  DeviceCommands next;
  VkDevice handle;
  VkPhysicalDevice gpu;
  VkQueue real_queue;
  pthread_mutex_t queue_lock; // the application may use its queues at once, and they are all `real_queue`
  Queue *queues;
  uint32_t queue_count;
  struct { bool perf_hint, anti_lag, present_wait; } extensions;
  Features features;
  VkDeviceSize atom_size;
  _Atomic int64_t allocations, last_input;
  _Atomic bool lost;
  float recorded_steps; // for the played GPU, since the last submission
} Device;

// clock.c: nanoseconds of CLOCK_MONOTONIC.
int64_t now(void);
int64_t deadline_after(uint64_t timeout);
uint64_t time_left(int64_t deadline);
void sleep_until(int64_t time);
bool sleep_toward(int64_t time, int64_t deadline);

// dispatch.c
extern const char *const command_names[COMMAND_COUNT];
Command command_named(const char *name);
void load_instance_commands(InstanceCommands *next, VkInstance instance, PFN_vkGetInstanceProcAddr get);
void load_device_commands(DeviceCommands *next, VkDevice device, PFN_vkGetDeviceProcAddr get);

// log.c
typedef struct {
  Command command;
  int64_t time;
  FILE *fields;
  char *text;
  size_t length;
} Call;
#define CALL(name) Call call = {.command = COMMAND_##name, .time = now()}
#define BIGINT "\"%" PRIu64 "n\""
#define BOOLEAN(value) ((value) ? "true" : "false")
PRINTF(2) void note(Call *call, const char *json, ...);
void note_numbers(Call *call, const char *name, const uint32_t *numbers, uint32_t count);
void note_strings(Call *call, const char *name, const char *const *strings, uint32_t count);
VkResult finish(Call *call, VkResult result);
void log_scan_out(int64_t time, uint64_t ordinal, uint64_t present_id);
void reset_log(void);
FILE *begin_reply(void);
const char *end_reply(FILE *reply);

// messages.c
PRINTF(2) bool require(bool condition, const char *rule, ...);

// faults.c
VkResult fault(Call *call, Device *device);
VkResult fault_or_loss(Call *call, Device *device);
void reset_faults(void);

// objects.c
#define OBJECT_TYPES(X) \
  X(Instance) X(Device) X(DeviceMemory) X(Buffer) X(Image) X(ImageView) X(Sampler) X(Fence) X(Semaphore) X(QueryPool) \
  X(CommandPool) X(DescriptorPool) X(DescriptorSetLayout) X(PipelineLayout) X(ShaderModule) X(Pipeline) \
  X(RenderPass) X(Framebuffer) X(SurfaceKHR) X(SwapchainKHR)
#define X(name) OBJECT_##name,
typedef enum { OBJECT_TYPES(X) OBJECT_TYPE_COUNT } ObjectType;
#undef X

typedef struct Object {
  struct Object *older;
  const void *handle;
  Device *device;
  unsigned generation;
  _Alignas(16) char state[];
} Object;
extern Object *objects[OBJECT_TYPE_COUNT];
void *track(ObjectType type, const void *handle, Device *device, size_t state_size);
void *state_of(ObjectType type, const void *handle);
bool untrack(ObjectType type, const void *handle);
void forget_children(Device *device);
void reset_objects(void);

// An instance shares its dispatch table with its GPUs, and a device with its queues and command buffers.
static inline void *dispatch_key(const void *handle) { return *(void *const *)handle; }
static inline Instance *instance_of(const void *handle) { return state_of(OBJECT_Instance, dispatch_key(handle)); }
static inline Device *device_of(const void *handle) { return state_of(OBJECT_Device, dispatch_key(handle)); }

// chains.c
enum { MAX_CHAIN = 256 };
typedef struct {
  VkBaseOutStructure *links[MAX_CHAIN];
  size_t length;
} Chain;
void *find_struct(const void *head, VkStructureType type);
VkBool32 *find_feature(const void *head, VkStructureType type);
void check_chain(const Call *call, VkPhysicalDevice gpu, const void *head, const VkDeviceCreateInfo *enabled);
Chain strip_chain(void *head);
void restore_chain(const Chain *chain);

// extensions.c
bool is_offered(VkPhysicalDevice gpu, const char *extension);
bool is_enabled(const VkDeviceCreateInfo *info, const char *extension);
bool is_played(const char *extension);
VkResult enumerate(const void *items, uint32_t length, size_t size, uint32_t *count, void *out);
uint32_t without_hidden(VkExtensionProperties *extensions, uint32_t length, const Words hidden);

// gpu.c
uint32_t gpu_index(VkPhysicalDevice gpu);
VkPhysicalDeviceProperties gpu_properties(VkPhysicalDevice gpu);
uint32_t timestamp_bits(uint32_t family);

// priority.c
void list_priorities(const Family *family, VkQueueFamilyGlobalPriorityPropertiesKHR *out);
uint32_t priority_of(const VkDeviceQueueCreateInfo *queue);
VkResult judge_priority(const VkDeviceQueueCreateInfo *queue, bool query_enabled);

// queue.c
void create_queues(Device *device, const VkDeviceCreateInfo *info);
void note_queue(Call *call, const Queue *queue);
VkResult drain(Device *device);

// played_gpu.c: nanoseconds of its own time, with 0 for "not yet".
typedef struct {
  int64_t priority, submitted, start, duration;
  bool of_acquire; // so no GPU work stands behind it
} Job;
void submit_job(const Queue *queue, VkFence fence);
bool await_job(VkFence fence, uint64_t timeout);
void await_jobs(const Device *device);
uint64_t job_timestamp(VkFence fence, bool end);

// memory_types.c
VkMemoryPropertyFlags memory_type_flags(uint32_t index);

// memory.c
typedef struct {
  VkDeviceMemory memory;
  VkDeviceSize offset;
} Binding;
char *driver_address(VkBuffer buffer, VkDeviceSize offset);

// resources.c
VkSharingMode note_sharing(Call *call, VkSharingMode mode, const uint32_t *families, uint32_t count);

// timestamps.c
void forget_timestamps(const void *owner);
void submit_timestamps(const Queue *queue, const VkSubmitInfo *submits, uint32_t count, VkFence fence);
void convert_timestamps(Device *device, VkFence fence);
void reset_timestamps(void);

// display.c
enum { MAX_IMAGES = 64 };
typedef struct {
  int64_t ready;
  uint64_t ordinal, id;
} Frame;
typedef struct {
  bool fifo, showing;
  uint32_t images, queued;
  _Atomic uint32_t acquired;
  Frame queue[MAX_IMAGES];
  int64_t busy_until;
  uint64_t shown_id;
} Display;
void advance_displays(void);
void queue_frame(Display *display, uint64_t ordinal, uint64_t id);
VkResult await_display(Device *device, Display *display, uint64_t present_id, int64_t deadline);

// swapchain.c
void reset_presents(void);

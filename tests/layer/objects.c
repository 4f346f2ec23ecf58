// Knows every live object, holds the state that hooks attach to it, and counts creations and destructions.
#include "layer.h"

#define X(name) "Vk" #name,
static const char *const type_names[] = {OBJECT_TYPES(X)};
#undef X

Object *objects[OBJECT_TYPE_COUNT];

// Objects outlive a reset, and stay usable, but only those of the latest generation are counted.
static unsigned generation;
static struct { uint64_t created, destroyed, invalid; } counts[OBJECT_TYPE_COUNT];

static Object **link_to(ObjectType type, const void *handle) {
  Object **link = &objects[type];
  while (*link && (*link)->handle != handle) link = &(*link)->older;
  return link;
}

static void remove_object(Object **link) {
  Object *object = *link;
  *link = object->older;
  free(object);
}

// Returns the object's state, zeroed.
void *track(ObjectType type, const void *handle, Device *device, size_t state_size) {
  LOCKED;
  Object *object = calloc(1, sizeof *object + state_size);
  *object = (Object){objects[type], handle, device, generation};
  objects[type] = object;
  counts[type].created++;
  return object->state;
}

void *state_of(ObjectType type, const void *handle) {
  LOCKED;
  Object *object = *link_to(type, handle);
  return object ? object->state : NULL;
}

// False if the handle is not live. Such a destroy must not reach the driver, where it would crash the test.
bool untrack(ObjectType type, const void *handle) {
  if (!handle) return false;
  LOCKED;
  Object **link = link_to(type, handle);
  if (!require(*link, "%s %p was destroyed twice, or never created", type_names[type], handle)) {
    counts[type].invalid++;
    return false;
  }
  counts[type].destroyed += (*link)->generation == generation;
  remove_object(link);
  return true;
}

// What a device leaks stays counted as live.
void forget_children(Device *device) {
  LOCKED;
  for (ObjectType type = 0; type < OBJECT_TYPE_COUNT; type++) {
    for (Object **link = &objects[type]; *link;) {
      if ((*link)->device == device) remove_object(link);
      else link = &(*link)->older;
    }
  }
}

void reset_objects(void) {
  generation++;
  memset(counts, 0, sizeof counts);
}

EXPORT const char *vkpace_objects(void) {
  LOCKED;
  FILE *reply = begin_reply();
  for (ObjectType type = 0; type < OBJECT_TYPE_COUNT; type++) {
    fprintf(reply, "%c[\"%s\",%" PRIu64 ",%" PRIu64 ",%" PRIu64 "]", type ? ',' : '[', type_names[type],
            counts[type].created, counts[type].destroyed, counts[type].invalid);
  }
  fputc(']', reply);
  return end_reply(reply);
}

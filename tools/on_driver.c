// Preloaded before Mesa's stub kernel (drm-shim), to answer the two requests that the stub leaves without an answer.
#define _GNU_SOURCE
#include <dlfcn.h>
#include <drm/drm.h>
#include <drm/nouveau_drm.h>
#include <errno.h>
#include <stdarg.h>
#include <stdint.h>
#include <string.h>

int ioctl(int fd, unsigned long request, ...) {
  va_list rest;
  va_start(rest, request);
  void *argument = va_arg(rest, void *);
  va_end(rest);

  // Unless this request fails, NVK takes the zeros for real sizes, and divides by them when it lays out a depth image.
  if ((uint32_t)request == (uint32_t)DRM_IOCTL_NOUVEAU_GET_ZCULL_INFO) {
    errno = ENOTTY;
    return -1;
  }
  // The stub leaves the points unwritten, so a timeline would seem to be at whatever value was on the stack.
  if ((uint32_t)request == (uint32_t)DRM_IOCTL_SYNCOBJ_QUERY) {
    struct drm_syncobj_timeline_array *query = argument;
    memset((void *)(uintptr_t)query->points, 0, query->count_handles * sizeof(uint64_t));
  }

  static int (*stub)(int, unsigned long, ...);
  if (!stub) stub = dlsym(RTLD_NEXT, "ioctl");
  return stub(fd, request, argument);
}

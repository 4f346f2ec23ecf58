// A display with vertical blanks at each multiple of the refresh period. No thread runs it: whoever looks first plays
// the flips that have fallen due, at their exact times.
#include "layer.h"

// Zero if frames do not wait for a blank.
static int64_t vblank_period(const Display *display) { return display->fifo ? script.refreshPeriod : 0; }

static int64_t next_flip(const Display *display) {
  if (!display->queued || script.hidden) return INT64_MAX;
  int64_t period = vblank_period(display);
  int64_t earliest = MAX(display->queue[0].ready + (period ? script.latch : 0), display->busy_until);
  return period ? (earliest / period + 1) * period : earliest;
}

static void advance(Display *display) {
  int64_t time = now();
  if (script.hidden) display->busy_until = time;
  for (int64_t flip; (flip = next_flip(display)) <= time;) {
    Frame frame = display->queue[0];
    memmove(display->queue, display->queue + 1, --display->queued * sizeof frame);
    display->showing = vblank_period(display) > 0;
    display->busy_until = flip;
    display->shown_id = MAX(display->shown_id, frame.id);
    if (script.refreshPeriod) log_scan_out(flip, frame.ordinal, frame.id);
  }
}

void advance_displays(void) {
  LOCKED;
  for (Object *swapchain = objects[OBJECT_SwapchainKHR]; swapchain; swapchain = swapchain->older) {
    advance((Display *)swapchain->state);
  }
}

// Lavapipe's present returns only once the frame is drawn, so a frame is ready as soon as it is queued.
void queue_frame(Display *display, uint64_t ordinal, uint64_t id) {
  LOCKED;
  if (display->queued < MAX_IMAGES) display->queue[display->queued++] = (Frame){now(), ordinal, id};
  advance(display);
}

// Waits until an image is free, or, given a present id, until that frame is on screen.
VkResult await_display(Device *device, Display *display, uint64_t present_id, int64_t deadline) {
  int64_t flip;
  do {
    LOCKED;
    if (device->lost) return VK_ERROR_DEVICE_LOST;
    advance(display);
    uint32_t busy = display->acquired + display->queued + display->showing;
    if (present_id ? display->shown_id >= present_id : busy < display->images) return VK_SUCCESS;
    flip = next_flip(display);
  } while (sleep_toward(flip, deadline));
  return VK_TIMEOUT;
}

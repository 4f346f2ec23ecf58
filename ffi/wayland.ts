/** The part of libwayland-client that frame callbacks and scaling need. */
const FUNCTIONS = {
  wl_callback_interface: { type: "pointer" },
  /** (display) */
  wl_display_create_queue: { parameters: ["pointer"], result: "pointer" },
  /** (queue) */
  wl_event_queue_destroy: { parameters: ["pointer"], result: "void" },
  /** (proxy) */
  wl_proxy_create_wrapper: { parameters: ["pointer"], result: "pointer" },
  /** (wrapper) */
  wl_proxy_wrapper_destroy: { parameters: ["pointer"], result: "void" },
  /** (proxy, queue) */
  wl_proxy_set_queue: { parameters: ["pointer", "pointer"], result: "void" },
  /** (proxy, opcode, arguments) */
  wl_proxy_marshal_array: { parameters: ["pointer", "u32", "buffer"], result: "void" },
  /** (proxy, opcode, arguments, interface) */
  wl_proxy_marshal_array_constructor: { parameters: ["pointer", "u32", "buffer", "pointer"], result: "pointer" },
  /** (proxy, implementation, data) */
  wl_proxy_add_listener: { parameters: ["pointer", "buffer", "pointer"], result: "i32" },
  /** (proxy) */
  wl_proxy_destroy: { parameters: ["pointer"], result: "void" },
  /** (display) */
  wl_display_get_fd: { parameters: ["pointer"], result: "i32" },
  /** (display, queue) */
  wl_display_prepare_read_queue: { parameters: ["pointer", "pointer"], result: "i32" },
  /** (display) */
  wl_display_read_events: { parameters: ["pointer"], result: "i32" },
  /** (display) */
  wl_display_cancel_read: { parameters: ["pointer"], result: "void" },
  /** (display, queue) */
  wl_display_dispatch_queue_pending: { parameters: ["pointer", "pointer"], result: "i32" },
  /** (fds, count, timeout, signals), from the C library that libwayland is linked to */
  ppoll: { parameters: ["buffer", "u64", "buffer", "pointer"], result: "i32" },
  ppollAsync: { name: "ppoll", parameters: ["buffer", "u64", "buffer", "pointer"], result: "i32", nonblocking: true },
} as const;

export const WL_SURFACE_FRAME = 3;
export const WL_SURFACE_SET_BUFFER_SCALE = 8;
export const POLLIN = 1;

export type Wayland = Deno.DynamicLibrary<typeof FUNCTIONS>;

/** Opens the library that a Wayland window has loaded already. */
export function openWayland(): Wayland {
  return Deno.dlopen("libwayland-client.so.0", FUNCTIONS);
}

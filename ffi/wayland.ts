/** The part of libwayland-client that frame callbacks and scaling need. */
const FUNCTIONS = {
  wl_callback_interface: { type: "pointer" },
  wl_registry_interface: { type: "pointer" },
  /** (display, queue) */
  wl_display_roundtrip_queue: { parameters: ["pointer", "pointer"], result: "i32" },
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

const WL_DISPLAY_GET_REGISTRY = 1;
export const WL_SURFACE_FRAME = 3;
export const WL_SURFACE_SET_BUFFER_SCALE = 8;
export const POLLIN = 1;

export type Wayland = Deno.DynamicLibrary<typeof FUNCTIONS>;

/** Opens the library that a Wayland window has loaded already. */
export function openWayland(): Wayland {
  return Deno.dlopen("libwayland-client.so.0", FUNCTIONS);
}

/** Whether the compositor offers the global with this name. It takes one round trip. */
export function hasGlobal(display: Deno.PointerObject, name: string): boolean {
  const library = openWayland();
  const wl = library.symbols;
  let found = false;
  const onGlobal = new Deno.UnsafeCallback(
    { parameters: ["pointer", "pointer", "u32", "pointer", "u32"], result: "void" },
    (_data, _registry, _id, offered) => void (found ||= Deno.UnsafePointerView.getCString(offered!) === name),
  );
  const onRemove = new Deno.UnsafeCallback({ parameters: [], result: "void" }, () => {});
  const listener = BigUint64Array.from(
    [onGlobal, onRemove],
    ({ pointer }) => BigInt(Deno.UnsafePointer.value(pointer)),
  );
  const queue = wl.wl_display_create_queue(display);
  const wrapper = wl.wl_proxy_create_wrapper(display);
  wl.wl_proxy_set_queue(wrapper, queue);
  const request = [WL_DISPLAY_GET_REGISTRY, new BigUint64Array(1), wl.wl_registry_interface] as const;
  const registry = wl.wl_proxy_marshal_array_constructor(wrapper, ...request);
  if (registry) {
    wl.wl_proxy_add_listener(registry, listener, null);
    wl.wl_display_roundtrip_queue(display, queue);
    wl.wl_proxy_destroy(registry);
  }
  // The listener's memory must last until here.
  listener.fill(0n);
  wl.wl_proxy_wrapper_destroy(wrapper);
  wl.wl_event_queue_destroy(queue);
  for (const resource of [onGlobal, onRemove, library]) resource.close();
  return found;
}

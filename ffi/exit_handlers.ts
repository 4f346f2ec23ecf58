/**
 * Makes C's `exit` flush its streams and end the process, with its status, before the handlers that are registered so
 * far. Only glibc can pass the status on, so elsewhere this does nothing.
 */
export function skipExitHandlers(): void {
  if (Deno.build.os !== "linux") return;
  try {
    const libc = Deno.dlopen("libc.so.6", {
      _exit: { type: "pointer" },
      fflush: { type: "pointer" },
      on_exit: { parameters: ["pointer", "pointer"], result: "i32" },
      __cxa_atexit: { parameters: ["pointer", "pointer", "pointer"], result: "i32" },
    });
    // The last to be registered runs first.
    libc.symbols.on_exit(libc.symbols._exit, null);
    libc.symbols.__cxa_atexit(libc.symbols.fflush, null, null);
    libc.close();
  } catch {
    // Another C library, or the permission has been revoked.
  }
}

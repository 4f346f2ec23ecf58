/**
 * Whether this thread may open windows. GLFW's state belongs to the process, so no Worker may. macOS also ends a
 * process that touches a window from any thread but its first, and Deno runs tests, benchmarks, notebooks and
 * parallel servers on others, where nothing in JavaScript shows it.
 */
export function mayOpenWindows(os: string): boolean {
  if ("WorkerGlobalScope" in globalThis) return false;
  if (os !== "darwin") return true;
  const system = Deno.dlopen("/usr/lib/libSystem.B.dylib", { pthread_main_np: { parameters: [], result: "i32" } });
  const isMain = system.symbols.pthread_main_np() === 1;
  system.close();
  return isMain;
}

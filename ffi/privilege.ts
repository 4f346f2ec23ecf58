/** `_LINUX_CAPABILITY_VERSION_3`, whose sets take two words each. */
const CAPABILITY_VERSION = 0x20080522;
const CAP_SYS_NICE = 23;

/**
 * Whether this Linux process is root, and whether it has `CAP_SYS_NICE`. Deno would tell only with more permissions, so
 * the C library is asked. Undefined if that fails, as it does with another C library than glibc.
 *
 * [`capget`](https://man7.org/linux/man-pages/man2/capget.2.html)
 */
export function readPrivilege(): { root: boolean; sysNice: boolean } | undefined {
  try {
    const libc = Deno.dlopen("libc.so.6", {
      geteuid: { parameters: [], result: "u32" },
      capget: { parameters: ["buffer", "buffer"], result: "i32" },
    });
    // The first word is the low half of the effective set.
    const sets = new Uint32Array(6);
    const failed = libc.symbols.capget(Uint32Array.of(CAPABILITY_VERSION, 0), sets) !== 0;
    const root = libc.symbols.geteuid() === 0;
    libc.close();
    return failed ? undefined : { root, sysNice: (sets[0] >>> CAP_SYS_NICE & 1) === 1 };
  } catch {
    return undefined;
  }
}

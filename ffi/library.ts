/** Where to look for a system library, and what to say if it is not there. */
export interface LibrarySearch {
  /** Completes "Cannot load …". */
  readonly title: string;
  readonly candidates: readonly string[];
  readonly advice: string;
}

/** An open library. After `close`, its symbols throw. */
export interface Library<S extends Deno.ForeignLibraryInterface> {
  readonly symbols: Deno.DynamicLibrary<S>["symbols"];
  has(name: keyof S): boolean;
  close(): void;
}

/** Opens the first candidate that loads. A symbol that it lacks throws when called, and not before. */
export function openLibrary<S extends Deno.ForeignLibraryInterface>(table: S, search: LibrarySearch): Library<S> {
  requirePermission(search.title);
  const names = Object.keys(table);
  const optional = Object.fromEntries(names.map((name) => [name, { ...table[name], optional: true }]));
  const failures: string[] = [];
  for (const path of search.candidates) {
    let library: Deno.DynamicLibrary<Deno.ForeignLibraryInterface>;
    try {
      library = Deno.dlopen(path, optional);
    } catch (error) {
      failures.push(`\n  ${path}: ${(error as Error).message.trim()}`);
      continue;
    }
    pin(path);
    const found: Record<string, unknown> = library.symbols;
    const missing = (name: string) => () => {
      throw new Deno.errors.NotSupported(`Cannot call ${name}: ${path} does not export it. ${search.advice}`);
    };
    const closed = (name: string) => () => {
      throw new Deno.errors.BadResource(`Cannot call ${name}: the owner of ${search.title} has been disposed`);
    };
    const symbols = Object.fromEntries(names.map((name) => [name, found[name] ?? missing(name)]));
    return {
      symbols: symbols as Library<S>["symbols"],
      has: (name) => found[name as string] != null,
      close() {
        for (const name of names) symbols[name] = closed(name);
        library.close();
      },
    };
  }
  throw new Deno.errors.NotFound(`Cannot load ${search.title}. Tried:${failures.join("")}\n${search.advice}`);
}

function requirePermission(title: string): void {
  const { state, partial } = Deno.permissions.requestSync({ name: "ffi" });
  if (state === "granted" && !partial) return;
  throw new Deno.errors.NotCapable(
    `Cannot load ${title}: run with plain --allow-ffi. A grant limited to paths (--allow-ffi=PATH, --deny-ffi=PATH) ` +
      "is not enough, because Deno then forbids the use of pointers",
  );
}

const pinned = new Set<string>();

/**
 * Takes a reference that is never given back. Deno unloads its libraries when a Worker or the process ends, even while
 * a nonblocking call is still inside one.
 */
function pin(path: string): void {
  if (pinned.has(path)) return;
  pinned.add(path);
  if (Deno.build.os === "windows") {
    const system = Deno.dlopen("kernel32.dll", { LoadLibraryW: { parameters: ["buffer"], result: "pointer" } });
    system.symbols.LoadLibraryW(Uint16Array.from(`${path}\0`.split(""), (unit) => unit.charCodeAt(0)));
    system.close();
  } else {
    // A lookup also searches the library's dependencies, so the C library need not be named.
    const self = Deno.dlopen(path, { dlopen: { parameters: ["buffer", "i32"], result: "pointer", optional: true } });
    const RTLD_LAZY = 1;
    self.symbols.dlopen?.(new TextEncoder().encode(`${path}\0`), RTLD_LAZY);
    self.close();
  }
}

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

type Call = (...args: unknown[]) => unknown;

/** Opens the first candidate that loads. A function that it lacks throws when called, and not before. */
export function openLibrary<S extends Deno.ForeignLibraryInterface>(table: S, search: LibrarySearch): Library<S> {
  const path = findLibrary(search);
  const bound = new Map<string, Deno.DynamicLibrary<Deno.ForeignLibraryInterface>>();
  let closed = false;

  // Deno compiles a stub for each function. For the whole table that would be a tenth of a script's start-up time, so
  // each is bound on first use.
  const bind = (name: string): unknown => {
    if (closed) {
      throw new Deno.errors.BadResource(`Cannot call ${name}: the owner of ${search.title} has been disposed`);
    }
    if (!bound.has(name)) bound.set(name, Deno.dlopen(path, { [name]: { ...table[name], optional: true } }));
    return bound.get(name)!.symbols[name];
  };
  const unbound = (name: string) => (...args: unknown[]) => {
    const call = bind(name) as Call | null;
    if (call) return (symbols[name] = call)(...args);
    throw new Deno.errors.NotSupported(`Cannot call ${name}: ${path} does not export it. ${search.advice}`);
  };
  const symbols: Record<string, Call> = Object.fromEntries(Object.keys(table).map((name) => [name, unbound(name)]));
  return {
    symbols: symbols as Library<S>["symbols"],
    has: (name) => bind(name as string) !== null,
    close() {
      closed = true;
      for (const [name, library] of bound) {
        symbols[name] = unbound(name);
        library.close();
      }
    },
  };
}

/** Loads the first candidate that it can, for good, and returns its path. */
export function findLibrary({ title, candidates, advice }: LibrarySearch): string {
  requirePermission(title);
  const failures: string[] = [];
  for (const path of candidates) {
    try {
      pin(path);
      return path;
    } catch (error) {
      failures.push(`\n  ${path}: ${(error as Error).message.trim()}`);
    }
  }
  throw new Deno.errors.NotFound(`Cannot load ${title}. Tried:${failures.join("")}\n${advice}`);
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
  // A lookup also searches the library's dependencies, so the C library need not be named.
  const self = Deno.dlopen(path, { dlopen: { parameters: ["buffer", "i32"], result: "pointer", optional: true } });
  if (Deno.build.os === "windows") {
    const system = Deno.dlopen("kernel32.dll", { LoadLibraryW: { parameters: ["buffer"], result: "pointer" } });
    system.symbols.LoadLibraryW(Uint16Array.from(`${path}\0`.split(""), (unit) => unit.charCodeAt(0)));
    system.close();
  } else {
    const RTLD_LAZY = 1;
    self.symbols.dlopen?.(new TextEncoder().encode(`${path}\0`), RTLD_LAZY);
  }
  self.close();
  pinned.add(path);
}

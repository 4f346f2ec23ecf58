import { findLibrary, type LibrarySearch } from "./search.ts";

/** Functions, by the names that they are called under. */
export type Table = Readonly<Record<string, Deno.ForeignFunction>>;

/** An open library. After `close`, its symbols throw. */
export interface Library<S extends Table> {
  readonly symbols: Deno.DynamicLibrary<S>["symbols"];
  has(name: keyof S): boolean;
  close(): void;
}

type Call = (...args: unknown[]) => unknown;

/**
 * A call through an address costs about 1 µs. One through a `Deno.dlopen` symbol costs 10 ns, once Deno has taken
 * 300 µs to compile it. So one call in this many has its function compiled: the busiest come first, and never together.
 */
export const COMPILE_INTERVAL = 100;

/** Opens the first candidate that loads. A function that it lacks throws when called, and not before. */
export function openLibrary<S extends Table>(table: S, search: LibrarySearch): Library<S> {
  const path = findLibrary(search);
  const names = Object.keys(table);
  const addresses = Deno.dlopen(
    path,
    Object.fromEntries(
      names.map((name) => [name, { name: table[name].name ?? name, type: "pointer", optional: true } as const]),
    ),
  );
  const opened: { close(): void }[] = [addresses];
  const compiled = names.map((): Call | undefined => undefined);
  let calls = 0;

  const byAddress = (index: number, ...args: unknown[]): unknown => {
    const name = names[index];
    if (opened.length === 0) {
      throw new Deno.errors.BadResource(`Cannot call ${name}: the owner of ${search.title} has been disposed`);
    }
    const address = addresses.symbols[name] as Deno.PointerValue<Deno.ForeignFunction>;
    if (address === null) {
      throw new Deno.errors.NotSupported(`Cannot call ${name}: ${path} does not export it. ${search.advice}`);
    }
    if (++calls % COMPILE_INTERVAL === 0) {
      const library = Deno.dlopen(path, { [name]: table[name] });
      opened.push(library);
      compiled[index] = library.symbols[name] as Call;
    }
    return (new Deno.UnsafeFnPointer(address, table[name]) as { call: Call }).call(...args);
  };
  const gates = makeGates(names.map((name) => table[name].parameters.length), compiled, byAddress);
  return {
    symbols: Object.fromEntries(names.map((name, index) => [name, gates[index]])) as Library<S>["symbols"],
    has: (name) => addresses.symbols[name as string] !== null,
    close() {
      compiled.fill(undefined);
      for (const library of opened.splice(0)) library.close();
    },
  };
}

/** V8 keeps every text that it has compiled, so the texts come round again. Sharing one costs only speed. */
const TEXTS = 16;
let turn = 0;

/**
 * For each arity, a function that calls `compiled[index]` if that is there, and else `byAddress`.
 *
 * V8 goes straight into C only from a call that has never had another target. One that has served two devices costs
 * 350 ns from then on. So each gate is given code of its own, which closures would share, as would equal source text.
 */
function makeGates(
  arities: readonly number[],
  compiled: readonly (Call | undefined)[],
  byAddress: (index: number, ...args: unknown[]) => unknown,
): Call[] {
  const lists = [""];
  const sources = arities.map((arity, index) => {
    while (lists.length <= arity) lists.push(`${lists.at(-1)}a${lists.length},`);
    const args = lists[arity];
    return `(${args}) => compiled[${index}] !== undefined ? compiled[${index}](${args}) : byAddress(${index},${args})`;
  });
  // The URL tells two copies of this module apart.
  const text = `return [${sources}]; // ${import.meta.url} ${turn++ % TEXTS}`;
  try {
    return new Function("compiled", "byAddress", text)(compiled, byAddress);
  } catch (error) {
    // V8 may have been told to make no code from text.
    if (!(error instanceof EvalError)) throw error;
    return arities.map((_, index) => (...args) =>
      compiled[index] ? compiled[index](...args) : byAddress(index, ...args)
    );
  }
}

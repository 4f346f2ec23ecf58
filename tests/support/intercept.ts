/**
 * Stands between the library and the loader, for what the test layer neither records nor plays.
 *
 * @module
 */

/**
 * Until it is disposed, each library that is opened has the named commands replaced by `hook(real, ...args)`. What was
 * opened meanwhile keeps its hooks.
 */
export function intercept(hooks) {
  const { dlopen } = Deno;
  Deno.dlopen = (path, table) => {
    const library = dlopen(path, table);
    const symbols = { ...library.symbols };
    for (const [name, hook] of Object.entries(hooks)) {
      if (symbols[name]) symbols[name] = hook.bind(null, symbols[name]);
    }
    return { symbols, close: () => library.close() };
  };
  return { [Symbol.dispose]: () => Deno.dlopen = dlopen };
}

/** A copy of the struct at an address, or of one in the array that starts there. */
export function structAt(type, pointer, index = 0) {
  return type.at(
    new Uint8Array(Deno.UnsafePointerView.getArrayBuffer(pointer, type.size, index * type.size)).slice(),
    0,
  );
}

/** The links after `head`, found as a driver would: by following `pNext`. */
export function walkChain(head) {
  const links = [];
  let view = new Deno.UnsafePointerView(Deno.UnsafePointer.of(head));
  for (let pointer; (pointer = view.getPointer(8));) {
    view = new Deno.UnsafePointerView(pointer);
    links.push({ sType: view.getUint32(), pointer });
  }
  return links;
}

// An address written into a struct keeps nothing alive. So what a struct points to is kept here, for as long as the
// struct's own bytes live, whichever view of them a caller holds.
const targets = new WeakMap<ArrayBufferLike, Map<number, unknown>>();

/** Writes the address of `target` at `at`, and keeps `target` alive until it is replaced. */
export function writePointer(view: DataView, at: number, target: ArrayBufferView | Deno.PointerValue): void {
  const pointer = ArrayBuffer.isView(target) ? Deno.UnsafePointer.of(target as Uint8Array<ArrayBuffer>) : target;
  view.setBigUint64(at, Deno.UnsafePointer.value(pointer), true);
  let kept = targets.get(view.buffer);
  if (!kept) targets.set(view.buffer, kept = new Map());
  kept.set(view.byteOffset + at, target);
}

/** Text as NUL-terminated UTF-8. */
export function cString(text: string): Uint8Array<ArrayBuffer> {
  return new TextEncoder().encode(`${text}\0`) as Uint8Array<ArrayBuffer>;
}

/** Whether C would read back exactly this text. */
export function isCString(value: unknown): value is string {
  return typeof value === "string" && !value.includes("\0") && value.isWellFormed();
}

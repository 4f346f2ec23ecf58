import { type CallSite, checkResult, Result } from "./result.ts";

/** How to lay out and read the items of a list. Every struct type is one. */
export interface ItemType<T> {
  /** Room for `count` items. */
  array(count: number): Uint8Array<ArrayBuffer>;
  /** One item of such an array. */
  at(bytes: Uint8Array<ArrayBuffer>, index: number): T;
}

/** Lists of enums. */
export const U32_ITEMS: ItemType<number> = {
  array: (count) => new Uint8Array(count * 4),
  at: (bytes, index) => new Uint32Array(bytes.buffer)[index],
};

/** Lists of handles. */
export const HANDLE_ITEMS: ItemType<bigint> = {
  array: (count) => new Uint8Array(count * 8),
  at: (bytes, index) => new BigUint64Array(bytes.buffer)[index],
};

const MAX_ATTEMPTS = 16;

/** Runs Vulkan's two-call enumeration, and starts again if the list grew between the calls. */
export function enumerate<T>(
  type: ItemType<T>,
  call: (count: Uint32Array<ArrayBuffer>, items: Uint8Array<ArrayBuffer> | null) => number | void,
  site: CallSite,
): T[] {
  const count = new Uint32Array(1);
  for (let attempt = 1;; attempt++) {
    checkResult(call(count, null) ?? Result.SUCCESS, site);
    const capacity = count[0];
    if (capacity === 0) return [];
    const items = type.array(capacity);
    const result = call(count, items) ?? Result.SUCCESS;
    if (result === Result.INCOMPLETE && attempt < MAX_ATTEMPTS) continue;
    checkResult(result, site);
    return Array.from({ length: Math.min(count[0], capacity) }, (_, index) => type.at(items, index));
  }
}

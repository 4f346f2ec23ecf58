export const VULKAN_1_1: number = 1 << 22 | 1 << 12;
export const VULKAN_1_2: number = 1 << 22 | 2 << 12;
export const VULKAN_1_3: number = 1 << 22 | 3 << 12;
export const VULKAN_1_4: number = 1 << 22 | 4 << 12;

/** A packed version as text, such as "1.3.230". */
export function formatVersion(version: number): string {
  return `${version >>> 22 & 0x7f}.${version >>> 12 & 0x3ff}.${version & 0xfff}`;
}

export function withoutPatch(version: number): number {
  return version & ~0xfff;
}

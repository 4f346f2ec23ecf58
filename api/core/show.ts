/** Whether properties can be read from `value`. */
export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null;
}

/** Says what a value is, for the end of an error message: `"on"`, `3 numbers`, `an Image`. */
export function show(value: unknown): string {
  if (typeof value === "string") return JSON.stringify(value.length > 200 ? `${value.slice(0, 200)}…` : value);
  if (typeof value === "bigint") return `${value}n`;
  if (typeof value === "function") return "a function";
  if (Array.isArray(value)) return showArray(value);
  if (!isObject(value)) return String(value);
  const name = kindOf(value);
  if (name !== "object") return `${/^[AEIO]/.test(name) ? "an" : "a"} ${name}`;
  const keys = Object.keys(value);
  if (keys.length === 0) return "an empty object";
  return `{ ${[...keys.slice(0, 4), ...(keys.length > 4 ? ["…"] : [])].join(", ")} }`;
}

function showArray(items: readonly unknown[]): string {
  if (items.length === 0) return "an empty array";
  const kinds = new Set(Array.from(items.slice(0, 100), kindOf));
  if (kinds.size > 1) return `an array of ${items.length} that mixes ${[...kinds].join(" and ")}`;
  const [kind] = kinds;
  return items.length === 1 ? `an array of 1 ${kind}` : `${items.length} ${kind}s`;
}

/** The name of a value's class, or else of its type. */
function kindOf(value: unknown): string {
  if (!isObject(value)) return value === null ? "null" : typeof value;
  const name = Object.getPrototypeOf(value)?.constructor?.name;
  return typeof name === "string" && name !== "" && name !== "Object" ? name : "object";
}

const MAX_LISTED = 8;

/** Why a module cannot be used. `refusing` adds the action and throws it again as an error of class `as`. */
export class Refusal extends Error {
  constructor(reason: string, readonly as: new (message: string) => Error = TypeError) {
    super(reason);
  }
}

/** Runs part of the reader, and turns a refusal into the error that users see. */
export function refusing<T>(action: string, read: () => T): T {
  try {
    return read();
  } catch (error) {
    throw error instanceof Refusal ? new error.as(`Cannot ${action}: ${error.message}`) : error;
  }
}

/** Refuses a module that breaks the rules of the format. */
export function malformed(detail: string): Refusal {
  return new Refusal(`the SPIR-V is malformed: ${detail}. Compile it again, or check it with spirv-val`);
}

/** Refuses a module that ends too soon. */
export function truncated(detail: string): Refusal {
  return new Refusal(`the SPIR-V is truncated: ${detail}. Check that the whole file was written and read`);
}

/** Quotes a name for a message, however long or unprintable it is. */
export function quote(name: string): string {
  return JSON.stringify(name.length > 64 ? `${name.slice(0, 64)}…` : name);
}

/** The first few of any number of items. */
export function list(items: readonly string[]): string {
  const listed = items.slice(0, MAX_LISTED).join(", ");
  return items.length > MAX_LISTED ? `${listed} and ${items.length - MAX_LISTED} more` : listed;
}

/** Says what a value is, for the end of a message. */
export function describeValue(value: unknown): string {
  if (typeof value === "string") return quote(value);
  if (typeof value === "bigint") return `${value}n`;
  if (typeof value === "function") return "a function";
  if (typeof value !== "object" || value === null) return String(value);
  const name = Object.getPrototypeOf(value)?.constructor?.name;
  return typeof name === "string" && name !== "" ? `${/^[AEIO]/.test(name) ? "an" : "a"} ${name}` : "an object";
}

/** Why a module cannot be used. `reflect` adds the action and throws it again as an error of class `as`. */
export class Refusal extends Error {
  constructor(reason: string, readonly as: new (message: string) => Error = TypeError) {
    super(reason);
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

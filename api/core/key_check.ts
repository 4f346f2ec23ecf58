import { type Check, isAmong } from "./check.ts";

/** {@linkcode Check.keys} for an object that every draw gives, whose keys mostly come as in the draw before. */
export class KeyCheck {
  readonly #allowed: readonly string[];
  /** The allowed key that last came in each place. */
  readonly #last: string[];

  constructor(allowed: readonly string[]) {
    this.#allowed = allowed;
    this.#last = [...allowed];
  }

  run(field: string, value: object, check: Check): void {
    const last = this.#last;
    let place = 0;
    for (const key in value) {
      if (key !== last[place]) {
        if (!isAmong(key, this.#allowed)) return void check.keys(field, value, this.#allowed);
        last[place] = key;
      }
      place++;
    }
    if (place === 0) check.keys(field, value, this.#allowed);
  }
}

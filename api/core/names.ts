/** The name under which `table` lists `value`. */
export function nameOf<K extends string>(table: Readonly<Record<K, number>>, value: number): K | undefined {
  return (Object.keys(table) as K[]).find((name) => table[name] === value);
}

/** The names of the members that are `true`, such as the enabled features of a decoded struct. */
export function namesSet(members: Readonly<Record<string, unknown>>): string[] {
  return Object.keys(members).filter((name) => members[name] === true);
}

/** Runs of GLFW's key codes, each by its first code. */
const RUNS: readonly [first: number, names: string][] = [
  [32, "Space"],
  [39, "Quote"],
  [44, "Comma Minus Period Slash"],
  [59, "Semicolon"],
  [61, "Equal"],
  [91, "BracketLeft Backslash BracketRight"],
  [96, "Backquote"],
  [256, "Escape Enter Tab Backspace Insert Delete ArrowRight ArrowLeft ArrowDown ArrowUp PageUp PageDown Home End"],
  [280, "CapsLock ScrollLock NumLock PrintScreen Pause"],
  [330, "NumpadDecimal NumpadDivide NumpadMultiply NumpadSubtract NumpadAdd NumpadEnter NumpadEqual"],
  [340, "ShiftLeft ControlLeft AltLeft MetaLeft ShiftRight ControlRight AltRight MetaRight ContextMenu"],
];

/** The name that the web's `KeyboardEvent.code` gives a GLFW key. Both name the place of a key on a US keyboard. */
export function keyName(code: number): string | undefined {
  if (code >= 48 && code <= 57) return `Digit${code - 48}`;
  if (code >= 65 && code <= 90) return `Key${String.fromCharCode(code)}`;
  if (code >= 290 && code <= 314) return `F${code - 289}`;
  if (code >= 320 && code <= 329) return `Numpad${code - 320}`;
  const run = RUNS.findLast(([first]) => first <= code);
  return run?.[1].split(" ")[code - run[0]];
}

export function buttonName(button: number): string {
  return ["MouseLeft", "MouseRight", "MouseMiddle"][button] ?? `Mouse${button + 1}`;
}

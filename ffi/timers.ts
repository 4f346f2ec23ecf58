/**
 * Windows ends a process's timed waits on a tick of 15.6 ms, unless it asks for a finer one. This asks for 1 ms, and
 * returns what withdraws the request.
 *
 * [`timeBeginPeriod`](https://learn.microsoft.com/en-us/windows/win32/api/timeapi/nf-timeapi-timebeginperiod)
 */
export function sharpenTimers(os: string): () => void {
  if (os !== "windows") return () => {};
  const signature = { parameters: ["u32"], result: "u32" } as const;
  const winmm = Deno.dlopen("winmm.dll", { timeBeginPeriod: signature, timeEndPeriod: signature });
  winmm.symbols.timeBeginPeriod(1);
  return () => {
    winmm.symbols.timeEndPeriod(1);
    winmm.close();
  };
}

/** One way to run the smallest dispatch. */
export interface Peer {
  /** Records one dispatch, submits it and waits for it. */
  roundTrip(): unknown;
  /** Records `count` dispatches between `timer.start()` and `timer.end()`, and then runs them. */
  record(count: number, timer: { start(): void; end(): void }): unknown;
}

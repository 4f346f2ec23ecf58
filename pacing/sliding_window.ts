/** The last few samples of a series, kept sorted as well so that any quantile is one read. */
export class SlidingWindow {
  readonly #ring: Float64Array;
  readonly #sorted: Float64Array;
  #count = 0;

  /** Keeps up to `capacity` samples. */
  constructor(capacity: number) {
    this.#ring = new Float64Array(capacity);
    this.#sorted = new Float64Array(capacity);
  }

  /** How many samples are held. */
  get size(): number {
    return Math.min(this.#count, this.#ring.length);
  }

  /** Adds a finite sample, dropping the oldest when full. */
  add(sample: number): void {
    const sorted = this.#sorted;
    const slot = this.#count % this.#ring.length;
    let hole = this.#count < sorted.length ? slot : sorted.indexOf(this.#ring[slot]);
    this.#ring[slot] = sample;
    this.#count++;
    const last = this.size - 1;
    for (; hole > 0 && sorted[hole - 1] > sample; hole--) sorted[hole] = sorted[hole - 1];
    for (; hole < last && sorted[hole + 1] < sample; hole++) sorted[hole] = sorted[hole + 1];
    sorted[hole] = sample;
  }

  /** The sample added `age` samples ago, 1 being the latest; the oldest held if there are fewer, and 0 if none. */
  back(age: number): number {
    return this.#count === 0 ? 0 : this.#ring[(this.#count - Math.min(age, this.size)) % this.#ring.length];
  }

  /** The sample that `share` of the others lie below, or 0 if there are none. */
  quantile(share: number): number {
    return this.#count === 0 ? 0 : this.#sorted[Math.round(share * (this.size - 1))];
  }

  /** The largest sample at a `rank` of 1, the next at 2 and so on, or 0 if there are too few. */
  largest(rank: number): number {
    return this.#sorted[this.size - rank] ?? 0;
  }

  /** Forgets every sample. */
  clear(): void {
    this.#count = 0;
  }
}

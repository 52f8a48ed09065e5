/** Calls `work` for each item, with at most `count` calls running at a time. Items are taken only as they are needed. */
export async function forEachConcurrently<T>(
  items: Iterable<T>,
  count: number,
  work: (item: T) => Promise<void>,
): Promise<void> {
  const waiting = items[Symbol.iterator]();
  const worker = async (first: T): Promise<void> => {
    await work(first);
    for (let next = waiting.next(); !next.done; next = waiting.next()) await work(next.value);
  };
  const workers: Promise<void>[] = [];
  while (workers.length < count) {
    const next = waiting.next();
    if (next.done) break;
    workers.push(worker(next.value));
  }
  await Promise.all(workers);
}

/** Lets at most a given number of tasks run at a time. The others wait in order. */
export class ConcurrencyLimit {
  readonly #waiting: (() => void)[] = [];
  #free: number;

  constructor(count: number) {
    this.#free = count;
  }

  async run<T>(task: () => Promise<T>): Promise<T> {
    if (this.#free > 0) this.#free--;
    else await new Promise<void>((resolve) => this.#waiting.push(resolve));
    try {
      return await task();
    } finally {
      const next = this.#waiting.shift();
      if (next) next();
      else this.#free++;
    }
  }
}

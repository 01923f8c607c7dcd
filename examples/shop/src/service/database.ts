import { setTimeout as sleep } from 'node:timers/promises';
import { Timer } from '@vibe/api';
import { ManagedAttribute, ManagedResource } from '@vibe/backend-jmx';

/** Stands for a database behind a pool of connections: a query waits for one, then takes its time. */
@ManagedResource({ objectName: 'shop:name=Database', description: 'The pool of database connections' })
export class Database {
  readonly queries = Timer.builder().withPercentiles(50, 90, 99).build();
  readonly #waiting: (() => void)[] = [];
  #poolSize = 4;
  #busy = 0;

  @ManagedAttribute({ type: 'int', description: 'Raise it during a sale, and the queue melts' })
  get poolSize(): number {
    return this.#poolSize;
  }

  set poolSize(size: number) {
    if (size < 1 || size > 100) throw new RangeError(`The pool takes 1 to 100 connections, not ${size}`);
    this.#poolSize = size;
    this.#serveWaiting();
  }

  @ManagedAttribute({ type: 'int', description: 'Queries that wait for a connection' })
  get waiting(): number {
    return this.#waiting.length;
  }

  query(typicalMs: number): Promise<void> {
    return this.queries.time(async () => {
      await new Promise<void>((connected) => {
        this.#waiting.push(connected);
        this.#serveWaiting();
      });
      // Mostly quick and now and then slow, as real queries are.
      await sleep(typicalMs * (0.5 - Math.log(1 - Math.random()) / 2));
      this.#busy--;
      this.#serveWaiting();
    });
  }

  #serveWaiting(): void {
    while (this.#busy < this.#poolSize && this.#waiting.length > 0) {
      this.#busy++;
      this.#waiting.shift()?.();
    }
  }
}

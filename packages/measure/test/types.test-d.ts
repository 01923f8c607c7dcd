import type { MBeanExporter } from '@vibe/backend-jmx';
import { measure, measured } from '@vibe/measure';
import { expectTypeOf } from 'vitest';

@measured
class Repository<T> {
  readonly #rows: T[] = [];

  @measured
  first(): T | undefined {
    return this.#rows[0];
  }

  @measured('repository.map')
  map<R>(change: (row: T) => R): Promise<R[]> {
    return Promise.resolve(this.#rows.map(change));
  }

  @measured({ factory: measure, exceptions: 1 })
  static create(): Repository<string> {
    return new Repository();
  }

  // @ts-expect-error A getter is no method.
  @measured
  get size(): number {
    return this.#rows.length;
  }
}

@measured({ name: 'Base', methods: /^find/ })
export abstract class Base {}

const repository = measure.monitor(Repository.create());
expectTypeOf(repository).toEqualTypeOf<Repository<string>>();
expectTypeOf(repository.map((row) => row.length)).toEqualTypeOf<Promise<number[]>>();
expectTypeOf(measure.monitor(new Map<string, number>()).get('a')).toEqualTypeOf<number | undefined>();

expectTypeOf(measure.time('a', () => 1)).toEqualTypeOf<number>();
expectTypeOf(measure.time('a', (): PromiseLike<string> => Promise.resolve(''))).toEqualTypeOf<Promise<string>>();
export const timed = <T>(action: () => T): T => measure.time('a', action);
export const timedAsync = <T>(action: () => Promise<T>): Promise<T> => measure.time('a', action);
expectTypeOf(measure.start('a')).toExtend<Disposable>();
expectTypeOf(measure.point('a').read().p99).toEqualTypeOf<number | undefined>();

interface Owner {
  team: string;
}
declare const owner: Owner;
measure.point('a').userData = owner;
measure.point('a').userData.team = 'shop';

measure.report({ row: ({ name, before }) => `${name} ${before?.total}` }, { filter: ['a'], compare: 'before' });
// @ts-expect-error There is no such format.
measure.report('pdf');
void measure.writeReport(process.stdout, 'csv');
void measure.load(process.stdin, { merge: true });

declare const exporter: MBeanExporter;
for (const { object, description } of measure.managed()) exporter.register(object, description);

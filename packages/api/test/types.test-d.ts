import {
  Average,
  Change,
  Check,
  Conditions,
  Counter,
  Events,
  Family,
  Histogram,
  NodeProbes,
  Probe,
  SampledProbe,
  type Snapshot,
  Timer,
  TimeSampler,
  type Vibe,
  type VibeBackend,
} from '@vibe/api';
import { expectTypeOf } from 'vitest';

declare const vibe: Vibe;
declare const map: Map<string, number>;
interface PoolStats {
  idle: number;
  waiting?: { longest: number };
}
declare const stats: PoolStats;
const timer = Timer.builder().build();

// Ordinary code needs no cast.
vibe.export(() => process.memoryUsage());
vibe.export(() => map.get('key'));
vibe.export(() => Promise.resolve(stats));
vibe.export({ read: () => stats });
vibe.export({ create: () => ({ sample: () => 1n }) });
vibe.export(TimeSampler.forProbe(() => stats).build());
vibe.export(Events.builder<PoolStats>().build());
vibe.export(NodeProbes.memory());
vibe.export(NodeProbes.openFiles());
vibe.export(timer.getSnapshotProbe().apply((snapshot) => snapshot.p75));
vibe.export(Family.of(['a'], () => Family.of(['b', 'c'], () => Histogram.builder().build())));
expectTypeOf(vibe.export(timer).at('x').done().get()).toEqualTypeOf<Timer>();
expectTypeOf(timer.read().p99_9).toEqualTypeOf<number | undefined>();
expectTypeOf(timer.read()).toExtend<Snapshot>();
expectTypeOf({ exportProbe: () => ({ release() {} }) }).toExtend<VibeBackend>();

// @ts-expect-error A value is no probe.
vibe.export(5);
// @ts-expect-error A builder is not yet a timer.
vibe.export(Timer.builder());
// @ts-expect-error This function gives nothing.
vibe.export((): void => {});
// @ts-expect-error Strings cannot be exported as members.
vibe.export(Family.of(['a'], () => 'text'));

// A probe's type says whether it is synchronous.
expectTypeOf(Probe.of(() => 1).read()).toEqualTypeOf<number>();
expectTypeOf(Probe.of(() => Promise.resolve(1)).read()).toEqualTypeOf<number | PromiseLike<number>>();
expectTypeOf(Probe.of(() => 1)).toExtend<Probe<number>>();
expectTypeOf(new Counter().apply(Change.perSecond()).create().sample()).toEqualTypeOf<number | undefined>();
expectTypeOf(SampledProbe.over(new Counter()).create().sample()).toEqualTypeOf<number | undefined>();
const merged = Probe.merged()
  .add('hits', new Counter())
  .add('name', () => 'x');
expectTypeOf(merged.build().read()).toEqualTypeOf<{ hits?: number; name?: string }>();
expectTypeOf(
  merged
    .add('late', () => Promise.resolve(1))
    .build()
    .read(),
).not.toExtend<{ hits?: number }>();
const sampled = SampledProbe.merged().add('cpu', NodeProbes.cpuUsage()).build();
expectTypeOf(sampled.create().sample()).toEqualTypeOf<{ cpu?: number } | undefined>();

// Operations follow the value, and never see a missing one.
const average = TimeSampler.forProbe(() => map.get('key'))
  .apply(Average.averageOver('5m'))
  .build();
expectTypeOf(average).toEqualTypeOf<TimeSampler<number>>();
Check.builder()
  .whenProbe(() => stats)
  .apply(({ waiting }) => waiting?.longest)
  .withCheckInterval('1s')
  .is((ms) => ms > 1);
Check.builder()
  .whenTimeSampler(average)
  .is(Conditions.not(Conditions.inRange(1, 2)));
Check.builder()
  .whenProbe(() => 'up')
  .is(Conditions.is('down'));
// @ts-expect-error Text has no average.
Probe.of(() => 'text').apply(Average.average());
// @ts-expect-error Not a duration.
Average.averageOver('5 minutes');

expectTypeOf(timer.time(() => 1)).toEqualTypeOf<number>();
expectTypeOf(timer.time((): PromiseLike<string> => Promise.resolve(''))).toEqualTypeOf<Promise<string>>();

const family = Family.of(['route', 'status'], () => new Counter());
expectTypeOf(family.withValues('/', 200)).toEqualTypeOf<Counter>();
// @ts-expect-error A tag is missing.
family.with({ route: '/' });
// @ts-expect-error No such tag.
family.with({ route: '/', status: 200, method: 'GET' });
// @ts-expect-error A value is missing.
family.withValues('/');

export const timed = <T>(action: () => T): T => timer.time(action);
export const timedLater = <T>(action: () => Promise<T>): Promise<T> => timer.time(action);
expectTypeOf(timer.time(() => JSON.parse(''))).toBeAny();

interface Origin {
  service: string;
  shard: number;
}
declare const origin: Origin;
vibe.export(timer).withTags(origin).withTags({ live: true });
// @ts-expect-error A tag is no object.
vibe.export(timer).withTags({ origin });

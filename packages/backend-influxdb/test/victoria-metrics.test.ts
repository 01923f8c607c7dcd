import { Check, Counter, Events, SampledProbe, Timer, TimeSampler } from '@vibe/api';
import fc from 'fast-check';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { startVictoriaMetrics } from '../../../test/support/victoria-metrics.ts';
import { awkwardText, storedName } from './support/awkward.ts';
import { builderFor, eventually, monitor } from './support/set-up.ts';

const login = { user: 'vibe', password: 'victoria-secret' };
let open, guarded;
beforeAll(async () => ([open, guarded] = await Promise.all([startVictoriaMetrics(), startVictoriaMetrics(login)])));
afterAll(() => Promise.all([open?.stop(), guarded?.stop()]));

const connect = (builder, run) => monitor(builder.addTag('run', run).v2().withBucket('b').withOrganization('o').done());
const sum = (numbers) => numbers.reduce((total, number) => total + number, 0);

test.each([
  ['token', () => [open, builderFor(open.url).withToken('any')]],
  ['password', () => [guarded, builderFor(guarded.url).withAuthentication(login.user, login.password)]],
])('every kind of export arrives by the 2.x route, with a %s', async (run, choose) => {
  const [server, builder] = choose();
  const { vibe, errors } = connect(builder, run);
  const [counter, timer, events] = [new Counter(), Timer.builder().build(), Events.builder().build()];
  const sampled = SampledProbe.over(() => ({ a: { b: 2 } }));
  const timed = TimeSampler.forProbe(() => 3).build();
  const check = Check.builder()
    .whenSupplier(() => true)
    .done()
    .build();
  for (const [path, object] of Object.entries({ counter, timer, events, sampled, timed, check }))
    vibe.export(object).at(path).done();
  counter.increase(5);
  for (let i = 0; i < 10; i++) {
    timer.record(i);
    events.register({ amount: 2 });
  }
  await vibe.destroy();

  await eventually(async () => {
    const series = await server.series(`{run="${run}"}`);
    const values = Object.fromEntries(series.map(({ metric, values }) => [metric.__name__, values]));
    const latest = ['counter_value', 'sampled_a_b', 'timed_value', 'check_value'].map((name) => values[name].at(-1));
    expect(latest).toEqual([5, 2, 3, 1]);
    expect([sum(values.timer_samples), sum(values.events_data_amount)]).toEqual([10, 20]);
  });
  expect(errors).toEqual([]);
});

test('no text forges or spoils a line, though this server takes malformed ones in silence', async () => {
  const { vibe } = connect(builderFor(open.url), 'awkward');
  const entries = fc.sample(fc.tuple(awkwardText, awkwardText, awkwardText), 300);
  entries.forEach(([tag, key, text], id) => {
    const reading = { [`text${key}`]: `${text}\nforged,run=awkward id=-1\n`, id };
    vibe
      .export(() => reading)
      .at('awkward')
      .withTags({ id, tag })
      .done()
      .remove();
  });
  await vibe.destroy();

  await eventually(async () => {
    const series = await open.series('{run="awkward",__name__=~"(awkward|forged)_id"}');
    const stored = series.map(({ metric, values }) => [values[0], metric.tag]).sort(([a], [b]) => a - b);
    expect(stored).toEqual(entries.map(([tag], id) => [id, storedName(tag)]));
  });
});

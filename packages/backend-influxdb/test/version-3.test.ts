import { Events } from '@vibe/api';
import { describe, expect, test } from 'vitest';
import { serveInfluxdb3, TOKEN } from './support/influxdb-3.ts';
import { builderFor, monitor } from './support/set-up.ts';

const ROUTES = {
  v1: (builder) => builder.v1().withDatabase('db').done(),
  v2: (builder) => builder.v2().withBucket('db').done(),
  v3: (builder) => builder.v3().withDatabase('db').done(),
};

const write = (vibe, path, value, tags = {}) =>
  vibe
    .export(() => value)
    .at(path)
    .withTags(tags)
    .done()
    .remove();
const withoutTimes = (lines) => lines.map((line) => line.replace(/ \d+$/, '')).sort();

describe.each(Object.keys(ROUTES))('by the route %s', (route) => {
  async function connect() {
    const server = await serveInfluxdb3();
    return { ...server, ...monitor(ROUTES[route](builderFor(server.url).withToken(TOKEN))) };
  }

  test('a bad line costs only itself, and is not searched for again', async () => {
    const { vibe, backend, schema, stored, requests, errors } = await connect();
    schema.set('version value', 'field::float');
    const round = async () => {
      requests.length = 0;
      for (let i = 0; i < 1000; i++) write(vibe, i === 700 ? 'version' : `m${i}`, i === 700 ? '1.2.3' : i);
      await vibe.flush();
      return requests.length;
    };
    expect(await round()).toBeLessThanOrEqual(route === 'v3' ? 1 : 22);
    expect(await round()).toBeLessThanOrEqual(route === 'v3' ? 1 : 4);
    expect([stored.length, backend.stats.read()]).toEqual([1998, { written: 1998, queued: 0, dropped: 2, retries: 0 }]);
    expect(errors[0]).toMatchObject({
      code: 'VIBE_DELIVERY_REFUSED',
      message: expect.stringContaining("column 'value'"),
    });
  });

  test('a field gives way to a tag of the same name, and is then spelled so from the start', async () => {
    const { vibe, stored, requests, errors } = await connect();
    const events = vibe.export(Events.builder().build()).at('e').withTags({ message: 'm' }).done().get();
    for (let round = 0; round < 2; round++) {
      requests.length = stored.length = 0;
      write(vibe, 'a', 1, { value: 'x' });
      write(vibe, 'b', { min: 1, max: 2 }, { min: 'x', field_min: 'y' });
      events.register('so, message=1');
      await vibe.flush();
      expect(withoutTimes(stored)).toEqual([
        'a,value=x field_value=1',
        'b,field_min=y,min=x field_field_min=1,max=2',
        'e,message=m,severity=INFO field_message="so, message=1",data="\\"so, message=1\\""',
      ]);
    }
    expect([requests.length, errors]).toEqual([1, []]);
  });

  test.each([`//:${TOKEN}@HOST`, `//any:${TOKEN}@HOST`, `//HOST?p=${TOKEN}`, `//HOST/?u=any&p=${TOKEN}`])(
    'the token may come in the URL, as %s',
    async (form) => {
      const { url, stored } = await serveInfluxdb3();
      const { vibe, errors } = monitor(ROUTES[route](builderFor(`http:${form.replace('HOST', new URL(url).host)}`)));
      write(vibe, 'm', 1);
      await vibe.flush();
      expect([stored.length, errors]).toEqual([1, []]);
    },
  );
});

test('its own route is asked to keep the healthy lines', async () => {
  const { url, requests } = await serveInfluxdb3();
  const { vibe } = monitor(ROUTES.v3(builderFor(url).withToken(TOKEN)));
  write(vibe, 'm', 1);
  await vibe.flush();
  expect(requests).toMatchObject([
    {
      query: { db: 'db', precision: 'nanosecond', accept_partial: 'true' },
      headers: { authorization: `Bearer ${TOKEN}` },
    },
  ]);
});

test('writes overlap, up to eight', async () => {
  let [open, most, release] = [0, 0];
  const released = new Promise((resolve) => (release = resolve));
  const { url, stored } = await serveInfluxdb3(async () => {
    most = Math.max(most, ++open);
    if (open === 8) release();
    await released;
    open--;
  });
  const { vibe } = monitor(ROUTES.v3(builderFor(url).withToken(TOKEN)));
  const events = vibe.export(Events.builder().build()).at('e').done().get();
  for (let id = 0; id < 45_000; id++) events.register(id);
  await vibe.flush();
  expect([most, stored.length]).toEqual([8, 45_000]);
});

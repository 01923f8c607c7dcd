import { AsyncLocalStorage } from 'node:async_hooks';
import { Check, Counter, Family, TimeSampler, Vibe } from '@vibe/api';
import { MemoryBackend } from '@vibe/backend-testkit';
import { expect, test, vi } from 'vitest';

test('nothing that a request starts goes on to see that request', async () => {
  const requests = new AsyncLocalStorage();
  const seen = new Map();
  const look = (place) => () => (seen.set(place, seen.get(place) ?? requests.getStore()), 1);
  const pull = { start: look('start'), flush: look('flush'), close: look('close'), acceptBacklog() {} };
  pull.exportProbe = () => (look('export')(), { release: look('release') });

  await requests.run('a request', async () => {
    const vibe = Vibe.builder()
      .withBackend(new MemoryBackend({ interval: 7 }))
      .withBackend(pull)
      .build();
    vibe.export(look('probe')).at('probe').done();
    vibe
      .export(
        Check.builder()
          .whenProbe(look('check'))
          .is(() => true)
          .build(),
      )
      .at('check')
      .done();
    using running = TimeSampler.forProbe(look('sampler')).withInterval(11).build().start();
    const family = vibe
      .export(Family.of(['n'], () => new Counter(), { expireAfter: 4 }))
      .at('family')
      .done()
      .get();
    for (let n = 0; n < 300; n++) family.with({ n });
    await vi.waitFor(() => expect([family.size, seen.has('sampler')]).toEqual([0, true]), 10_000);
    await vibe.destroy();
  });
  const places = ['check', 'close', 'export', 'flush', 'probe', 'release', 'sampler', 'start'];
  expect([...seen].sort()).toEqual(places.map((place) => [place, undefined]));
});

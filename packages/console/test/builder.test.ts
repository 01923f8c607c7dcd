import { Vibe, VibeError } from '@vibe/api';
import { JmxBackend } from '@vibe/backend-jmx';
import { WebConsole } from '@vibe/console';
import { expect, test } from 'vitest';
import { startConsole } from './fixtures.ts';

const builder = () => WebConsole.builder().withJmx(JmxBackend.builder().withPort(false).build());

test.each([
  [() => WebConsole.builder().build(), /withJmx\(\)/],
  [() => WebConsole.builder().withJmx(JmxBackend.builder() as never), /build\(\) returns, not \[?JmxBackendBuilder/],
  [() => builder().withPort(65_536), /0 to 65535, not 65536/],
  [() => builder().withPort('8080' as never), /not '8080'/],
  [() => builder().withHost(''), /withHost\(\)/],
  [() => builder().withTitle(undefined as never), /withTitle\(\)/],
  [() => builder().withInterval(5), /100 ms or more, not 5/],
  [() => builder().withHistory('soon' as never), /history must be a duration/],
  [() => builder().withHistory('1h').build(), /2 to 1000 intervals, but 3600000 ms is 1800/],
  [() => builder().withHost('0.0.0.0').withPort(0).build(), /addUser/],
])('a mistake in set-up throws at once (%#)', (mistake, message) => {
  expect(mistake).toThrow(VibeError);
  expect(mistake).toThrow(message);
});

test('with no port there is no server', async () => {
  const page = builder().build();
  await using vibe = Vibe.builder().withBackend(page).build();
  await vibe.ready();
  expect([page.port, page.url]).toEqual([undefined, undefined]);
});

test('it listens on loopback until the Vibe is destroyed', async () => {
  const { vibe, webConsole, url } = await startConsole();
  expect(url).toBe(`http://127.0.0.1:${webConsole.port}/`);
  expect((await fetch(url)).status).toBe(200);
  await vibe.destroy();
  await expect(fetch(url)).rejects.toThrow();
});

test('a port in use fails ready() with the mend', async () => {
  const { webConsole } = await startConsole();
  await using vibe = Vibe.builder().withBackend(builder().withPort(webConsole.port!).build()).build();
  await expect(vibe.ready()).rejects.toThrow(/The web console cannot listen .* the port is in use/);
});

import { inspect } from 'node:util';
import { InfluxDBBackend } from '@vibe/backend-influxdb';
import { expect, test } from 'vitest';

const complete = () => InfluxDBBackend.builder().withUrl('http://localhost:8086').v1().withDatabase('db').done();

test.each([
  [() => InfluxDBBackend.builder().build(), /needs a URL/],
  [() => InfluxDBBackend.builder().withUrl('http://localhost').build(), /needs a database or a bucket.*done\(\)/],
  [() => complete().withUrl('localhost:8086'), /must be like http:\/\/localhost:8086.*'localhost:8086'/],
  [() => complete().withUrl(undefined), /URL must be.*undefined/],
  [() => complete().withUrl('ftp://ann:hunter2@localhost'), /'ftp:\/\/\*\*\*@localhost'/],
  [() => complete().withUrl('http://ann:1/hunter2@localhost'), /URL must be/],
  [() => complete().withUrl('http://localhost?db=a&p=hunter2'), /'http:\/\/localhost\?\*\*\*'/],
  [() => complete().withUrl('http://localhost?token=a@hunter2'), /URL must be/],
  [() => complete().withToken('hunter2\nmore'), /token must be one line/],
  [() => complete().withToken(undefined), /token must be/],
  [() => complete().withAuthentication('ann', undefined), /password must be a string/],
  [() => complete().withAuthentication('', 'hunter2'), /user must be/],
  [() => complete().withTls({}).build(), /needs an https URL/],
  [() => complete().addTag('host', undefined), /tag 'host' must be/],
  [() => complete().withQueueLimit(0), /queue limit.*0/],
  [() => complete().withInterval('often'), /interval.*often/],
  [() => complete().withFlushTimeout(-1), /flush timeout/],
  [() => complete().v1().done(), /needs a database/],
  [() => complete().v1().withDatabase(''), /database must be/],
  [() => complete().v2().withOrganization('o').done(), /needs a bucket/],
  [() => complete().v3().done(), /3\.x needs a database/],
  [() => complete().withProxy('socks5://ann:hunter2@localhost'), /proxy must be like.*'socks5:\/\/\*\*\*@localhost'/],
  [() => complete().withProxy('localhost:3128'), /proxy must be like/],
])('mistake %# is refused with its cause', (act, message) => {
  expect(act).toThrow(expect.objectContaining({ name: 'VibeError', code: 'VIBE_INVALID_ARGUMENT' }));
  expect(act).toThrow(message);
  expect(act).not.toThrow('hunter2');
});

test('neither a builder nor a backend shows a secret', () => {
  const builders = [
    complete().withToken('hunter2'),
    complete().withAuthentication('ann', 'hunter2'),
    complete().withUrl('http://ann:hunter2@localhost'),
    complete().withUrl('http://localhost?u=ann&p=hunter2'),
    complete().withProxy('http://ann:hunter2@localhost'),
  ];
  const all = [...builders, ...builders.map((builder) => builder.build())];
  expect(inspect(all, { depth: Infinity, showHidden: true }) + JSON.stringify(all)).not.toContain('hunter2');
});

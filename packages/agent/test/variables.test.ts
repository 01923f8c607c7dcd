import { once } from 'node:events';
import { request } from 'node:https';
import { readFileSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { Variables } from '#internal/environment';
import { repository } from '../../../test/support/child.ts';
import { loopbackCertificate } from '../../../test/support/certificate.ts';
import { freePort } from '../../../test/support/ports.ts';
import { startSmtp } from '../../../test/support/smtp.ts';
import { PARTS } from '../src/parts/table.ts';
import { chooseParts } from '../src/settings/choice.ts';
import { toTags } from '../src/settings/lists.ts';
import { knownVariables, unknownVariables } from '../src/settings/unknown.ts';
import { AGENT, eventually, file, FREE_PORTS, run, textAt, UNTIL_INPUT_ENDS } from './support.ts';

const WAITS = file(`console.log('up'); ${UNTIL_INPUT_ENDS}`);
const SECRET = 'correct-horse-battery';
const prefixed = (variables) => Object.fromEntries(Object.entries(variables).map(([k, v]) => [`VIBE_${k}`, v]));

async function take(port) {
  const server = createServer();
  // If this fails to listen, the port is taken all the same.
  await new Promise((resolve) => server.on('error', resolve).listen(port, '127.0.0.1', resolve));
  onTestFinished(() => void server.close());
  return server;
}

async function collectGarbage(url, headers = {}) {
  const body = JSON.stringify({ type: 'exec', mbean: 'java.lang:type=Memory', operation: 'gc' });
  const response = await fetch(url, {
    method: 'POST',
    body,
    headers: { 'content-type': 'application/json', ...headers },
  });
  return response.ok ? (await response.json()).status : response.status;
}

test.each([
  [{}, 'JMX, The console, Prometheus'],
  [{ CONSOLE_PORT: 'false' }, 'Prometheus'],
  [{ JMX_PORT: 'false', PROMETHEUS_PORT: '' }, 'JMX, The console, Prometheus'],
  [{ LOG: 'warn', PROMETHEUS_HOST: '::' }, 'JMX, The console, Prometheus, The log'],
  [{ PROMETHEUS_PORT: '0' }, 'Prometheus'],
  [{ JMX_HTTP_PORT: '0' }, 'JMX'],
  [{ INFLUX_URL_FILE: 'url', MAIL_URL: 'smtp://localhost' }, 'InfluxDB, Mail'],
])('%j runs %s', (variables, titles) => {
  const { chosen, remarks } = chooseParts(PARTS, new Variables('VIBE_', prefixed(variables)));
  expect([chosen.map(({ title }) => title).join(', '), remarks]).toEqual([
    `${titles}, The timing of HTTP, Profiling`,
    [],
  ]);
});

test("the manual's table has every variable, and no other", () => {
  const rows = readFileSync(join(repository, 'docs/agent.md'), 'utf8').match(/^\| `VIBE_[^|]+/gm);
  expect(
    rows
      .join()
      .match(/(?<=`VIBE_)\w+/g)
      .sort(),
  ).toEqual(knownVariables(PARTS).sort());
});

test('a name with one letter too many gets a known one suggested', () => {
  const known = knownVariables(PARTS);
  fc.assert(
    fc.property(fc.constantFrom(...known), fc.nat(), (name, n) => {
      const at = n % name.length;
      expect(unknownVariables(PARTS, [`${name.slice(0, at)}Q${name.slice(at)}`])[0]).toContain(`mean VIBE_${name}?`);
    }),
  );
});

test('tags come back as they were written', () => {
  const word = fc.stringMatching(/^[a-z][\w.:/-]{0,8}$/);
  fc.assert(
    fc.property(fc.dictionary(word, word, { noNullPrototype: true }), (tags) => {
      expect(
        toTags(
          Object.entries(tags)
            .map((pair) => pair.join('='))
            .join(' , '),
        ),
      ).toEqual(tags);
    }),
  );
  expect(toTags('zones="a,b"')).toEqual({ zones: 'a,b' });
});

test.each([
  [{ PROMETEUS_PORT: '1' }, 'VIBE_PROMETEUS_PORT is unknown, and has no effect. Did you mean VIBE_PROMETHEUS_PORT?'],
  [{ SOMETHING_ELSE_AGAIN: SECRET }, /AGAIN is unknown, and has no effect\.$/],
  [{ PROMETHEUS_PORT: 'many' }, 'Prometheus is off: VIBE_PROMETHEUS_PORT: "many" is not a port'],
  [{ PROMETHEUS_PORT: '0', PROMETHEUS_PROCESS_METRICS: 'yes' }, '"yes" is neither true nor false'],
  [{ CONSOLE_PORT: '0', CONSOLE_HOST: `http://a:${SECRET}@b` }, 'VIBE_CONSOLE_HOST: The value is not a host'],
  [{ TAGS: `a=b,${SECRET}` }, 'The tags are left out: VIBE_TAGS: Item 2 is not name=value'],
  [{ JMX_PORT: '0', HTTP_IGNORE: 'health' }, 'Every path is counted: VIBE_HTTP_IGNORE: Item 1'],
  [{ LOG: 'loud\nVibe: more' }, 'The log is off: VIBE_LOG: The value is not a severity'],
  [{ INFLUX_TOKEN: SECRET }, 'InfluxDB is off: VIBE_INFLUX_TOKEN is set, but VIBE_INFLUX_URL is not'],
  [{ INFLUX_URL: `ftp://a:${SECRET}@localhost` }, 'VIBE_INFLUX_URL: The URL must be'],
  [{ INFLUX_URL: 'http://localhost' }, 'set VIBE_INFLUX_DATABASE or VIBE_INFLUX_BUCKET'],
  [{ INFLUX_URL: 'http://localhost', INFLUX_TOKEN_FILE: SECRET }, 'VIBE_INFLUX_TOKEN_FILE: ENOENT'],
  [{ MAIL_URL: `smtp://a:1/${SECRET}@localhost` }, 'Mail is off: VIBE_MAIL_URL: The URL must be'],
  [{ MAIL_URL: `smtp://a:${SECRET}@localhost`, MAIL_FROM: 'a@example.org' }, 'set VIBE_MAIL_TO'],
  [{ JMX_PORT: '0', JMX_TLS_KEY: `-----BEGIN\n${SECRET}` }, 'JMX is off: VIBE_JMX_TLS_KEY: ENOENT'],
])('%j gets one line with no secret, and the program runs on', async (variables, message) => {
  const env = prefixed({ CONSOLE_PORT: 'false', PROMETHEUS_PORT: 'false', ...variables });
  const { code, stdout, stderr } = await run([...AGENT, file(`console.log('ran');`)], env).exited;
  expect([code, stdout]).toEqual([0, 'ran\n']);
  expect(
    stderr
      .trim()
      .split('\n')
      .filter((line) => !line.includes('JMX on')),
  ).toEqual([typeof message === 'string' ? expect.stringContaining(message) : expect.stringMatching(message)]);
  expect(stderr).not.toContain(SECRET);
});

test('with no variable it takes 9465 and 9464, and does not wait for one that is taken', async () => {
  await Promise.all([take(9465), take(9464)]);
  const source = `import { vibe } from '@vibe/agent'; process.on('warning', console.log); await vibe.ready();`;
  const { code, stdout, stderr } = await run([file(source)]).exited;
  expect([code, stdout]).toEqual([0, '']);
  expect(stderr.trim().split('\n')).toEqual([
    expect.stringMatching(/127\.0\.0\.1:9465: the port is in use.*VIBE_CONSOLE_PORT/),
    expect.stringMatching(/127\.0\.0\.1:9464: the port is in use.*VIBE_PROMETHEUS_PORT/),
  ]);
  expect(stderr).not.toContain('tried again');
});

test('a port that a variable names is tried again', async () => {
  const holder = await take(0);
  const { port } = holder.address();
  await run([...AGENT, WAITS], { VIBE_PROMETHEUS_PORT: `${port}` }).said(/tried again/);
  await once(holder.close(), 'close');
  await eventually(async () => expect(await textAt(`http://127.0.0.1:${port}/metrics`)).toContain('node_uptime'));
});

test('in a container, the line names the hosts that are not set', async () => {
  const env = { ...FREE_PORTS, VIBE_CONSOLE_HOST: '127.0.0.1', container: 'podman' };
  expect(await run([...AGENT, WAITS], env).said(/From.*\n/)).toMatch(
    /container, it takes VIBE_PROMETHEUS_HOST=0.0.0.0.\n/,
  );
});

test('without a login the console is readonly and says so, while a JMX port that is named is as ever', async () => {
  const app = run([...AGENT, WAITS], { VIBE_CONSOLE_PORT: '0', VIBE_JMX_HTTP_PORT: '0' });
  await app.said(/read-only: VIBE_JMX_USER and VIBE_JMX_PASSWORD unlock it/);
  expect(await collectGarbage(`${await app.address('console')}?api=jolokia`)).toBe(403);
  expect(await collectGarbage(`http://127.0.0.1:${await app.said(/(?<=on port )\d+/)}/jolokia`)).toBe(200);
  expect(app.output.stderr).not.toContain('JMX on');
});

test("JMX's user guards the console", async () => {
  const env = { VIBE_CONSOLE_PORT: '0', VIBE_JMX_USER: 'ops', VIBE_JMX_PASSWORD_FILE: file(`${SECRET}\r\n`, 'txt') };
  const app = run([...AGENT, WAITS], env);
  const url = `${await app.address('console')}?api=jolokia`;
  expect(await collectGarbage(url)).toBe(401);
  expect(await collectGarbage(url, { authorization: `Basic ${btoa(`ops:${SECRET}`)}` })).toBe(200);
  expect(app.output.stderr).not.toContain('read-only');
});

test("JMX's role and TLS hold for the console too", async () => {
  const { key, cert } = loopbackCertificate();
  const tls = { JMX_TLS_KEY: file(key, 'pem'), JMX_TLS_CERT: file(cert, 'pem') };
  const env = prefixed({ CONSOLE_PORT: '0', JMX_USER: 'ops', JMX_PASSWORD: SECRET, JMX_ROLE: 'readonly', ...tls });
  const url = `${await run([...AGENT, WAITS], env).address('console')}?api=jolokia`;
  const statusOf = async (body) => {
    const asking = request(url, { method: 'POST', ca: cert, auth: `ops:${SECRET}` }).end(JSON.stringify(body));
    const [response] = await once(asking, 'response');
    return JSON.parse((await response.toArray()).join('')).status;
  };
  expect(await statusOf({ type: 'read', mbean: 'java.lang:type=Memory' })).toBe(200);
  expect(await statusOf({ type: 'exec', mbean: 'java.lang:type=Memory', operation: 'gc' })).toBe(403);
});

test("VIBE_PROMETHEUS_PROCESS_METRICS adds prom-client's default series", async () => {
  const app = run([...AGENT, WAITS], prefixed({ PROMETHEUS_PORT: '0', PROMETHEUS_PROCESS_METRICS: 'true' }));
  expect(await (await fetch(await app.address('Prometheus'))).text()).toMatch(/^process_cpu_seconds_total \d/m);
});

test.each([
  ['prom-client', /^theirs 7$/m, /^Vibe: Prometheus on .*\n$/],
  ['no-such-client', /^node_uptime/m, /names no-such-client, which cannot be loaded from/],
  ['node:os', /^node_uptime/m, /names node:os, which exports no register/],
])('VIBE_PROMETHEUS_REGISTRY=%s is served, or reported', async (name, served, said) => {
  const source = `import { Gauge } from 'prom-client'; new Gauge({ name: 'theirs', help: 'Theirs' }).set(7);
    console.log('up'); process.stdin.resume();`;
  const app = run([...AGENT, file(source)], prefixed({ PROMETHEUS_PORT: '0', PROMETHEUS_REGISTRY: name }));
  await app.printed(/up/);
  expect(await (await fetch(await app.address('Prometheus'))).text()).toMatch(served);
  await app.said(said);
});

test.each([{ JMX_USER: 'ops' }, { JMX_PASSWORD: SECRET }, { JMX_ANONYMOUS: 'true' }, { JMX_HOST: '0.0.0.0' }])(
  'a login that cannot be set up, %j, opens neither JMX nor the console',
  async (variables) => {
    const ports = [await freePort(), await freePort(), await freePort()];
    const [CONSOLE_PORT, JMX_PORT, JMX_HTTP_PORT] = ports.map(String);
    const app = run(
      [...AGENT, WAITS],
      prefixed({ CONSOLE_PORT, JMX_PORT, JMX_HTTP_PORT, PROMETHEUS_PORT: '0', ...variables }),
    );
    await app.said(/^Vibe: JMX is off, and so is the console: VIBE_JMX_.*\nVibe: Prometheus on/);
    for (const port of ports) await expect(connect(port, '127.0.0.1').end().toArray()).rejects.toThrow('ECONNREFUSED');
  },
);

test('events are mailed and logged from the severities that the variables give', async () => {
  const smtp = await startSmtp();
  onTestFinished(() => smtp.stop());
  const source = `import { Events } from '@vibe/api'; import { vibe } from '@vibe/agent';
    const events = vibe.export(Events.builder().build()).at('orders').done().get();
    for (const severity of ['DEBUG', 'INFO', 'WARN']) events.register('one of ' + severity, severity);`;
  const env = prefixed({
    MAIL_URL_FILE: file(`smtp://${smtp.host}:${smtp.port}\n`, 'txt'),
    MAIL_FROM: 'app@example.org',
    MAIL_TO: '"Ops, on call" <ops@example.org>, dev@example.org',
    MAIL_SEVERITY: 'warn',
    LOG: 'info',
  });
  const { code, stdout, stderr } = await run([file(source)], env).exited;
  expect([code, stdout, stderr.match(/one of \w+/g)]).toEqual([0, '', ['one of INFO', 'one of WARN']]);
  expect(smtp.mails.map(({ subject }) => subject)).toEqual(['WARN event for orders']);
});

test("VIBE_LOG_FORMAT=json writes lines like pino's, whatever the data", async () => {
  const source = `import { Events } from '@vibe/api'; import { vibe } from '@vibe/agent';
    const events = vibe.export(Events.builder().build()).at('orders').done().get();
    const order = { id: 7n }; order.self = order;
    events.register(order, 'WARN');
    events.register(new Error('two\\nlines'), 'CRITICAL');`;
  const env = prefixed({ LOG: 'warn', LOG_FORMAT: 'json', CONSOLE_PORT: 'false', PROMETHEUS_PORT: 'false' });
  const { stderr } = await run([file(source)], env).exited;
  expect(
    stderr
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line)),
  ).toMatchObject([
    { level: 40, time: expect.any(Number), path: 'orders', data: { id: '7' }, msg: 'orders' },
    { level: 60, err: { type: 'Error', message: 'two\nlines' } },
  ]);
});

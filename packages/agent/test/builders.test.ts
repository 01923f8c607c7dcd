import { once } from 'node:events';
import { createServer } from 'node:net';
import { Events, onError, Vibe } from '@vibe/api';
import { InfluxDBBackend } from '@vibe/backend-influxdb';
import { JmxBackend } from '@vibe/backend-jmx';
import { LoggingBackend } from '@vibe/backend-logging';
import { MailBackend } from '@vibe/backend-mail';
import { PrometheusBackend } from '@vibe/backend-prometheus';
import { WebConsole } from '@vibe/console';
import { expect, onTestFinished, test } from 'vitest';
import { loopbackCertificate } from '../../../test/support/certificate.ts';
import { startInfluxd } from '../../../test/support/influxd.ts';
import { startSmtp } from '../../../test/support/smtp.ts';
import { file, startReceiver } from './support.ts';

async function deliverAnAlert(backend) {
  const vibe = Vibe.builder().withBackend(backend).build();
  const events = vibe.export(Events.builder().build()).at('alerts').done().get();
  events.register('warm', 'INFO');
  events.register('on fire', 'ERROR');
  await vibe.destroy();
}

test('InfluxDB takes a login and a database', async () => {
  const influxd = await startInfluxd();
  onTestFinished(() => influxd.stop());
  await influxd.createDatabase('shop');
  const env = {
    VIBE_INFLUX_URL: influxd.url,
    VIBE_INFLUX_DATABASE: 'shop',
    VIBE_INFLUX_USER: influxd.user,
    VIBE_INFLUX_PASSWORD_FILE: file(influxd.password, 'txt'),
  };
  await deliverAnAlert(InfluxDBBackend.builder().withEnvironment(env).build());
  expect(await influxd.rows('SELECT * FROM alerts', 'shop')).toHaveLength(2);
});

test('a token, a bucket and an organization reach the request', async () => {
  const {
    received,
    env: { VIBE_INFLUX_URL },
  } = await startReceiver();
  const env = {
    VIBE_INFLUX_URL,
    VIBE_INFLUX_BUCKET: 'shop',
    VIBE_INFLUX_ORG: 'acme',
    VIBE_INFLUX_TOKEN_FILE: file('abc\n', 'txt'),
  };
  await deliverAnAlert(InfluxDBBackend.builder().withEnvironment(env).build());
  const { pathname, searchParams } = new URL(received.request.url, VIBE_INFLUX_URL);
  expect([pathname, searchParams.get('bucket'), searchParams.get('org')]).toEqual(['/api/v2/write', 'shop', 'acme']);
  expect(received.request.headers.authorization).toBe('Token abc');
});

test.each([
  [{ VIBE_INFLUX_DATABASE: 'a', VIBE_INFLUX_BUCKET: 'b' }, 'but not both'],
  [{ VIBE_INFLUX_TOKEN: 'a', VIBE_INFLUX_USER: 'b' }, 'but not both'],
  [{ VIBE_INFLUX_ORG: 'a' }, 'needs VIBE_INFLUX_BUCKET'],
  [{ VIBE_INFLUX_USER: 'a' }, 'VIBE_INFLUX_PASSWORD must be set'],
  [{ VIBE_INFLUX_PASSWORD: 'a' }, 'needs VIBE_INFLUX_USER'],
])('InfluxDB refuses %j', (env, message) =>
  expect(() => InfluxDBBackend.builder().withEnvironment(env)).toThrow(message),
);

test('mail takes smtps and an escaped password, and its recipients replace those in code', async () => {
  const login = { user: 'app@example.org', password: 'p/ä?s#s%' };
  const smtp = await startSmtp({ tls: 'implicit', login });
  onTestFinished(() => smtp.stop());
  const env = {
    VIBE_MAIL_URL: `smtps://${Object.values(login).map(encodeURIComponent).join(':')}@${smtp.host}:${smtp.port}`,
    VIBE_MAIL_TO: '"Ops, on call" <ops@example.org>, dev@example.org',
  };
  const builder = MailBackend.builder().withTls({ ca: loopbackCertificate().cert }).addRecipient('old@example.org');
  await deliverAnAlert(builder.withEnvironment(env).withSender('app@example.org').build());
  expect(smtp.mails).toMatchObject([{ to: ['ops@example.org', 'dev@example.org'], secure: true, user: login.user }]);
});

test('VIBE_LOG keeps a logger that was given', async () => {
  const lines = [];
  const builder = LoggingBackend.builder().withLogger({ info: (line) => lines.push(line) });
  await deliverAnAlert(builder.withEnvironment({ VIBE_LOG: 'Warn' }).build());
  expect(lines).toEqual([expect.stringContaining('on fire')]);
});

test.each([
  ['PROMETHEUS_PORT', (port) => PrometheusBackend.builder().withPort(port, { retry: false })],
  ['JMX_PORT', (port) => JmxBackend.builder().withPort(port, { retry: false })],
  ['JMX_HTTP_PORT', (port) => JmxBackend.builder().withPort(false).withHttpPort(port, { retry: false })],
  [
    'CONSOLE_PORT',
    (port) => WebConsole.builder().withJmx(JmxBackend.builder().build()).withPort(port, { retry: false }),
  ],
])('a port without retry is given up, unless VIBE_%s names it', async (name, builderFor) => {
  const holder = createServer();
  await once(holder.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void holder.close());
  using _ = onError(() => {});
  const { port } = holder.address();
  for (const [env, message] of [
    [{}, /\(EADDRINUSE\)$/],
    [{ [`VIBE_${name}`]: `${port}` }, /tried again/],
  ]) {
    await using vibe = Vibe.builder().withBackend(builderFor(port).withEnvironment(env).build()).build();
    await expect(vibe.ready()).rejects.toThrow(message);
  }
});

import { mkdtempSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { startNode } from '../../../test/support/child.js';
import { startInfluxd } from '../../../test/support/influxd.js';
import { connectJmx, java, startJvm } from '../../../test/support/jmx-client.js';
import { freePort } from '../../../test/support/ports.js';
import { startSmtp } from '../../../test/support/smtp.js';

const PATIENCE = { timeout: 60_000, interval: 100 };

async function startShop(env) {
  const shop = startNode(['examples/shop/dist/main.js'], { env: { LOG_LEVEL: 'info', ...env }, timeout: 170_000 });
  onTestFinished(() => void shop.child.kill('SIGKILL'));
  const printed = (pattern) => vi.waitFor(() => expect(shop.output.stdout).toMatch(pattern), PATIENCE);
  await printed(/The shop is open/);
  return { ...shop, printed, place: (name) => new RegExp(`^  ${name} +(.*)$`, 'm').exec(shop.output.stdout)[1] };
}

test(
  'the demo alerts by itself, reaches every backend, is managed, and ends with a last flush',
  { timeout: 180_000 },
  async () => {
    const [influxd, smtp, jvm] = [await startInfluxd(), await startSmtp(), startJvm()];
    onTestFinished(() => Promise.all([influxd.stop(), smtp.stop(), jvm.close()]));
    await influxd.createDatabase('shop');
    const { child, output, exited, printed, place } = await startShop({
      CONSOLE_PORT: '0',
      JMX_PORT: '0',
      PROMETHEUS_PORT: '0',
      INFLUX_URL: influxd.url,
      INFLUX_USER: influxd.user,
      INFLUX_PASSWORD: influxd.password,
      SMTP_HOST: smtp.host,
      SMTP_PORT: `${smtp.port}`,
    });
    expect(output.stdout.trim()).toMatch(/^Console /);
    expect(await (await fetch(place('Console'))).text()).toContain('<script');

    await printed(/error db\/overloaded +Check is met/);
    await vi.waitFor(
      () => expect(smtp.mails.map(({ subject }) => subject)).toContain('ERROR event for db/overloaded'),
      PATIENCE,
    );
    expect(await (await fetch(place('Prometheus'))).text()).toMatch(
      /^http_server_request_duration_seconds_count{.*http_route="\/products".*} [1-9]/m,
    );

    const client = await connectJmx(jvm, place('JMX'));
    await client.set('shop:name=Database', 'poolSize', java.int(50));
    await client.set('vibe:type=LogLevels', 'terminal', 'debug');
    await printed(/Check is no longer met/);
    await printed(/debug shop\/orders +Order \d+ placed/);

    child.kill('SIGINT');
    const { code, stdout, stderr } = await exited;
    expect({ code, stderr }).toEqual({ code: 0, stderr: '' });
    expect(stdout).toMatch(/last flush:[^]*db\/queries +samples=\d+/);
    // Each request makes one query.
    const logged = [...stdout.matchAll(/db\/queries +samples=(\d+)/g)].reduce(
      (sum, [, count]) => sum + Number(count),
      0,
    );
    expect(await influxd.rows('SELECT sum(samples) FROM "http/server/request/duration"', 'shop')).toMatchObject([
      { sum: logged },
    ]);
  },
);

test('its reports block, and the alert and a profile both name the function', async () => {
  const jvm = startJvm();
  const TMPDIR = mkdtempSync(join(tmpdir(), 'vibe-shop-'));
  onTestFinished(() => (rmSync(TMPDIR, { recursive: true }), jvm.close()));
  const { printed, place } = await startShop({ CONSOLE_PORT: '0', JMX_PORT: '0', PROMETHEUS_PORT: '0', TMPDIR });
  const client = await connectJmx(jvm, place('JMX'));
  const { received } = await client.listen('vibe.node:name=blocks');
  await client.invoke('shop:name=Reports', 'runReports', [java.int(120)]);
  await printed(/error node\/blocks +The event loop was blocked for .* in findDuplicateOrders \(.*reports\.js:\d+/);
  await vi.waitFor(
    () => expect(JSON.stringify(received.map(({ userData }) => userData))).toContain('findDuplicateOrders'),
    PATIENCE,
  );
  await client.invoke('vibe:type=Profiles', 'profileCpu', [java.int(3)]);
  expect(await client.invoke('vibe:type=Profiles', 'readLastProfile')).toContain('"findDuplicateOrders"');
});

test('it picks another port where the usual one is taken', async () => {
  // If this fails to listen, the port is taken all the same.
  const squatter = createServer();
  await new Promise((resolve) => squatter.on('error', resolve).listen(9010, '127.0.0.1', resolve));
  onTestFinished(() => void squatter.close());
  const { place } = await startShop({ CONSOLE_PORT: '0', PROMETHEUS_PORT: '0' });
  expect(place('JConsole')).toMatch(/^jconsole 127\.0\.0\.1:(?!9010$)\d+$/);
});

test("it takes the agent's variables too", async () => {
  const port = await freePort();
  const { place } = await startShop({ VIBE_CONSOLE_PORT: `${port}`, VIBE_JMX_PORT: 'false', PROMETHEUS_PORT: '0' });
  expect([place('Console'), place('JMX')]).toEqual([`http://127.0.0.1:${port}/`, 'off']);
});

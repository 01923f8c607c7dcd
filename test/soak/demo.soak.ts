import { expect, onTestFinished, test, vi } from 'vitest';
import { startChromium } from '../support/chromium.js';
import { startInfluxd } from '../support/influxd.js';
import { connectJmx, startJvm } from '../support/jmx-client.js';
import { startPrometheus } from '../support/prometheus.js';
import { startSmtp } from '../support/smtp.js';
import { expectLevel, measureUntil, MINUTES, PATIENCE, sum } from './growth.js';
import { startService } from './service-process.js';
import { repeatUntil, troublesFor } from './troubles.js';

test(
  `in ${MINUTES} minutes of trouble, nothing is lost and nothing leaks`,
  { timeout: (MINUTES + 5) * 60_000 },
  async () => {
    const [influxd, smtp, browser, jvm] = [await startInfluxd(), await startSmtp(), await startChromium(), startJvm()];
    onTestFinished(() => Promise.all([influxd.stop(), smtp.stop(), browser.close(), jvm.close()]));
    await influxd.createDatabase('shop');
    const service = await startService('demo-service.js', {
      LOG_LEVEL: 'silent',
      CONSOLE_PORT: '0',
      JMX_PORT: '0',
      PROMETHEUS_PORT: '0',
      INFLUX_URL: influxd.url,
      INFLUX_USER: influxd.user,
      INFLUX_PASSWORD: influxd.password,
      SMTP_HOST: smtp.host,
      SMTP_PORT: `${smtp.port}`,
    });
    onTestFinished(service.kill);
    const places = await service.ask('places');
    const prometheus = await startPrometheus({ shop: places.prometheus }, { interval: '5s' });
    onTestFinished(() => prometheus.stop());
    const faithful = await connectJmx(jvm, places.jmx);
    const { received: notifications } = await faithful.listen('vibe.soak:name=alerts');

    const endsAt = Date.now() + MINUTES * 60_000;
    const troubles = Object.entries(troublesFor({ influxd, smtp, browser, places }));
    const [usages, ...counts] = await Promise.all([
      measureUntil(endsAt, () => service.ask('usage')),
      ...troubles.map(async ([name, trouble]) => [name, await repeatUntil(endsAt, trouble)]),
    ]);

    const recorded = await service.ask('stopWork');
    const scraped = async (expression) => (await prometheus.query(expression))[0]?.value;
    const alertsBeforeListening = Number(notifications[0].message.split(' ')[1]) - 1;
    const pulled = {
      'Prometheus: requests': [recorded.requests, () => scraped('sum(http_server_request_duration_seconds_count)')],
      'Prometheus: failed scrapes': [0, () => scraped('count_over_time(up[1d]) - sum_over_time(up[1d])')],
      'JMX: queries': [recorded.requests, () => faithful.get('vibe.db:name=queries', 'samples')],
      'JMX: notifications': [recorded.alerts - alertsBeforeListening, () => notifications.length],
    };
    const rows = {};
    for (const [name, [expected, read]] of Object.entries(pulled)) {
      await vi.waitUntil(async () => (await read()) === expected, PATIENCE).catch(() => {});
      rows[name] = { recorded: expected, arrived: await read() };
    }
    await faithful.close();

    const { reports, influx, mail } = await service.ask('close');
    const exitCode = await service.letEnd();
    const stored = async (what, path) => (await influxd.rows(`SELECT ${what} AS n FROM "${path}"`, 'shop'))[0]?.n;
    const overloads = (await stored('count(message)', 'db/overloaded')) ?? 0;
    // A busy machine may block the loop for long enough to set off the demo's watchdog.
    const blocks = (await stored('count(message)', 'node/blocks')) ?? 0;
    const mailed = sum(smtp.mails.map(({ headers }) => Number(headers.get('x-vibe-events'))));
    Object.assign(rows, {
      'InfluxDB: requests': {
        recorded: recorded.requests,
        arrived: await stored('sum(samples)', 'http/server/request/duration'),
      },
      'InfluxDB: orders': { recorded: recorded.orders, arrived: await stored('count(message)', 'shop/orders') },
      'InfluxDB: alerts': { recorded: recorded.alerts, arrived: await stored('count(message)', 'soak/alerts') },
      'InfluxDB: timings of removed series': {
        recorded: recorded.churn,
        arrived: await stored('sum(samples)', 'soak/churn'),
      },
      'InfluxDB: measure points': { recorded: recorded.points, arrived: await stored('sum(samples)', 'measure') },
      'Mail: alerts and overloads': { recorded: recorded.alerts + overloads + blocks, arrived: mailed },
    });

    console.log({ ...Object.fromEntries(counts), 'series made': recorded.series, influx, mail, reports });
    console.table(rows);

    for (const [name, count] of counts) expect.soft(count, name).toBeGreaterThan(0);
    for (const [name, { recorded, arrived }] of Object.entries(rows)) expect.soft(arrived, name).toBe(recorded);
    expectLevel(expect, 'The demo', usages);
    expect.soft(Object.keys(reports), 'the outages are reported, and nothing else').toEqual(['VIBE_DELIVERY_FAILED']);
    expect(exitCode).toBe(0);
  },
);

import { get } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test, vi } from 'vitest';
import { startOtlpReceiver } from '../support/otlp.js';
import { freePort } from '../support/ports.js';
import { startPrometheus } from '../support/prometheus.js';
import { expectLevel, measureUntil, MINUTES, PATIENCE } from './growth.js';
import { startService } from './service-process.js';
import { repeatUntil } from './troubles.js';

/** A worker that is killed loses its last interval, and on a busy machine its timer may be late. */
const LOST_AT_A_KILL_MS = 1500;

/** Gives the id of the process that answered, if one did. */
const request = (port, path, onTimeout) =>
  new Promise((resolve) => {
    const read = (response) =>
      response.toArray().then(
        (chunks) => resolve(Number(chunks.join(''))),
        () => resolve(undefined),
      );
    get({ host: '127.0.0.1', port, path, agent: false, timeout: 20_000 }, read)
      .on('timeout', () => resolve(void onTimeout()))
      .on('error', () => resolve(undefined));
  });

/** It takes deltas, and keeps only their sums. */
async function startReceiver() {
  const state = { isDown: false, sums: {}, blocks: [] };
  const receiver = await startOtlpReceiver(() => {
    if (state.isDown) return Math.random() < 0.5 ? { status: 503 } : 'hang up';
  });
  function addUp() {
    for (const { name, count, value } of receiver.points())
      state.sums[name] = (state.sums[name] ?? 0) + (count ?? value);
    state.blocks.push(...receiver.records().map(({ body }) => body));
    receiver.requests.length = 0;
  }
  const adding = setInterval(addUp, 2000);
  onTestFinished(() => (clearInterval(adding), receiver.stop()));
  return Object.assign(state, { url: receiver.url, addUp });
}

test(
  `in ${MINUTES} minutes of kills and reloads, a group loses only what it may`,
  { timeout: (MINUTES + 5) * 60_000 },
  async () => {
    const [otlp, metrics] = [await startReceiver(), await freePort()];
    const env = {
      VIBE_PROMETHEUS_PORT: `${metrics}`,
      VIBE_CONSOLE_PORT: '0',
      VIBE_WATCHDOG: '1s',
      OTEL_EXPORTER_OTLP_ENDPOINT: otlp.url,
      OTEL_EXPORTER_OTLP_METRICS_TEMPORALITY_PREFERENCE: 'delta',
      OTEL_METRIC_EXPORT_INTERVAL: '5000',
    };
    const service = await startService('group-service.js', env, ['--import', '@vibe/agent']);
    onTestFinished(service.kill);
    const [port, prometheus] = [
      await service.ask('port'),
      await startPrometheus({ group: metrics }, { interval: '5s' }),
    ];
    onTestFinished(() => prometheus.stop());

    const endsAt = Date.now() + MINUTES * 60_000;
    const load = { answered: 0, unanswered: 0, stranded: 0, mayBeLost: 0, latest: [] };
    async function send(path = '/') {
      const pid = await request(port, path, () => load.stranded++);
      load[pid ? 'answered' : 'unanswered']++;
      if (load.latest.push({ pid, at: Date.now() }) > 1000) load.latest.shift();
    }
    // One after the other, as each takes workers from the same list.
    async function killOrReload() {
      const { pid, killedAt } = await service.ask('kill');
      load.mayBeLost += load.latest.filter((it) => it.pid === pid && it.at > killedAt - LOST_AT_A_KILL_MS).length;
      await sleep(10_000);
      await service.ask('reload');
    }
    // Node's primary never closes a connection that it was handing to a worker as that was killed.
    async function usage() {
      const { hub, worker } = await service.ask('usage');
      return { worker, hub: { ...hub, handles: hub.handles - load.stranded } };
    }
    async function outage() {
      otlp.isDown = true;
      await sleep(20_000);
      otlp.isDown = false;
    }
    const [usages, kills, outages, blocks] = await Promise.all([
      measureUntil(endsAt, usage),
      repeatUntil(endsAt, { pause: 15_000, cause: killOrReload }),
      repeatUntil(endsAt, { pause: 30_000, cause: outage }),
      repeatUntil(endsAt, { pause: 65_000, cause: () => service.ask('block') }),
      repeatUntil(endsAt, { pause: 20_000, cause: () => send('/kept') }),
      ...[1, 2].map(() => repeatUntil(endsAt, { pause: 50, cause: send })),
    ]);

    const reports = await service.ask('close');
    const count = 'http_server_request_duration_seconds_count';
    const scraped = async (expression) => (await prometheus.query(expression))[0]?.value;
    await vi.waitUntil(async () => (await scraped('cluster_workers_live')) === 1, PATIENCE);
    const inPrometheus = await scraped(`sum(${count})`);
    const resets = await scraped(`sum(resets(${count}[1d]))`);
    const exitCode = await service.letEnd();
    otlp.addUp();

    const arrived = {
      'Prometheus: requests': inPrometheus,
      'OTLP: requests': otlp.sums['http.server.request.duration'],
      'OTLP: counts of expiring series': otlp.sums.jobs,
      'OTLP: timings of expiring series': otlp.sums.time,
    };
    const named = otlp.blocks.filter((message) => message.includes('blockTheLoop')).length;
    const { answered, unanswered, stranded, mayBeLost } = load;
    console.log({
      kills,
      outages,
      blocks,
      'blocks heard': otlp.blocks.length,
      named,
      answered,
      unanswered,
      stranded,
      mayBeLost,
      arrived,
      reports,
    });

    for (const [name, total] of Object.entries(arrived)) {
      expect.soft(total, name).toBeGreaterThanOrEqual(answered - mayBeLost);
      expect.soft(total, name).toBeLessThanOrEqual(answered + unanswered);
    }
    expect.soft(arrived['OTLP: requests'], 'the two backends agree').toBe(inPrometheus);
    expect.soft([resets, exitCode, Math.min(kills, outages, blocks) > 0]).toEqual([0, 0, true]);
    expect.soft(otlp.blocks.length, 'blocks').toBeGreaterThanOrEqual(blocks);
    expect.soft(named, 'blocks that name their function').toBeGreaterThanOrEqual(blocks / 2);
    expect.soft(Object.keys(reports), 'the outages are reported, and nothing else').toEqual(['VIBE_DELIVERY_FAILED']);
    for (const role of ['hub', 'worker'])
      expectLevel(
        expect,
        `The ${role}`,
        usages.map((usage) => usage[role]),
      );
  },
);

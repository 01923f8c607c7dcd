import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { freePort } from './ports.ts';
import { findProgram } from './programs.ts';

export interface Point {
  labels: Record<string, string>;
  value: number;
}

export interface TargetState {
  job: string;
  /** `unknown` until the first scrape, which comes some five seconds after the start. */
  health: 'up' | 'down' | 'unknown';
  lastError: string;
}

/**
 * Starts a real Prometheus that scrapes `/metrics` on loopback. `jobs` gives the port of each job.
 * A scrape may take as long as the interval.
 */
export async function startPrometheus(jobs: Record<string, number>, { interval = '1s', flags = [] as string[] } = {}) {
  const program = findProgram('prometheus', 'prometheus');
  const folder = mkdtempSync(join(tmpdir(), 'vibe-prometheus-'));
  const scrapeConfigs = Object.entries(jobs).map(([job, port]) => ({
    job_name: job,
    static_configs: [{ targets: [`127.0.0.1:${port}`] }],
  }));
  const config = { global: { scrape_interval: interval }, scrape_configs: scrapeConfigs };
  writeFileSync(join(folder, 'config.yml'), JSON.stringify(config));

  const address = `127.0.0.1:${await freePort()}`;
  const args = ['--config.file=config.yml', '--storage.tsdb.path=data', `--web.listen-address=${address}`];
  const child = spawn(program, [...args, ...flags], { cwd: folder, stdio: ['ignore', 'ignore', 'pipe'] });
  const closed = once(child, 'close');
  let log = '';
  child.stderr.setEncoding('utf8').on('data', (text) => (log = (log + text).slice(-10_000)));
  const kill = () => child.kill('SIGKILL');
  process.once('exit', kill);

  async function api(path: string) {
    const body = await (await fetch(`http://${address}/api/v1/${path}`)).json();
    if (body.status !== 'success') throw new Error(`Prometheus refused ${path}: ${body.error}`);
    return body.data;
  }

  const prometheus = {
    url: `http://${address}`,
    api,

    /** An instant query. Each point has `__name__`, `job` and `instance` among its labels. */
    async query(expression: string): Promise<Point[]> {
      const { result } = await api(`query?query=${encodeURIComponent(expression)}`);
      return result.map(({ metric, value: [, text] }) => ({
        labels: metric,
        value: Number(text.replace('Inf', 'Infinity')),
      }));
    },

    async targets(): Promise<TargetState[]> {
      const { activeTargets } = await api('targets');
      return activeTargets.map(({ labels, health, lastError }) => ({ job: labels.job, health, lastError }));
    },

    async stop(): Promise<void> {
      process.off('exit', kill);
      kill();
      await closed;
      rmSync(folder, { recursive: true, force: true });
    },
  };

  const deadline = Date.now() + 120_000;
  while (!(await fetch(`${prometheus.url}/-/ready`).catch(() => undefined))?.ok) {
    if (child.exitCode !== null || Date.now() > deadline) {
      await prometheus.stop();
      throw new Error(`Prometheus did not start:\n${log}`);
    }
    await sleep(100);
  }
  return prometheus;
}

/** `promtool check metrics`. Its code is 1 for bad syntax and 3 for bad style. */
export async function checkMetrics(text: string): Promise<{ code: number; output: string }> {
  const child = spawn(findProgram('promtool', 'prometheus'), ['check', 'metrics']);
  let output = '';
  for (const stream of [child.stdout, child.stderr]) stream.setEncoding('utf8').on('data', (part) => (output += part));
  // It stops reading at the first bad line.
  child.stdin.on('error', () => {}).end(text);
  const [code] = await once(child, 'close');
  return { code, output };
}

import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { freePort } from './ports.ts';
import { findProgram, unpackNewer } from './programs.ts';
import { startServerProcess } from './server-process.ts';

export interface VictoriaSeries {
  metric: Record<string, string>;
  values: number[];
  timestamps: number[];
}

export type VictoriaMetrics = Awaited<ReturnType<typeof startVictoriaMetrics>>;

/** Bookworm's is too old for that. */
export const victoriaMetricsWithOtlp = () => join(unpackNewer('victoria-metrics'), 'usr/bin/victoria-metrics');

/** A real VictoriaMetrics on loopback. With a `login`, it asks for Basic authentication. */
export async function startVictoriaMetrics(
  login?: { user: string; password: string },
  program = findProgram('victoria-metrics', 'victoria-metrics'),
) {
  const folder = mkdtempSync(join(tmpdir(), 'vibe-victoria-'));
  const address = `127.0.0.1:${await freePort()}`;
  const url = `http://${address}`;
  const args = [`-httpListenAddr=${address}`, `-storageDataPath=${folder}`, '-search.latencyOffset=0s'];
  const headers: Record<string, string> = {};
  if (login) {
    args.push(`-httpAuth.username=${login.user}`, `-httpAuth.password=${login.password}`);
    headers.authorization = `Basic ${Buffer.from(`${login.user}:${login.password}`).toString('base64')}`;
  }
  const server = await startServerProcess(program, args, `${url}/health`);

  return {
    url,
    /** The series that match a selector. New ones take a moment to show, so poll. */
    async series(selector: string): Promise<VictoriaSeries[]> {
      await fetch(`${url}/internal/force_flush`, { headers });
      const response = await fetch(`${url}/api/v1/export?match[]=${encodeURIComponent(selector)}`, { headers });
      const text = await response.text();
      if (!response.ok) throw new Error(`${selector}: ${text}`);
      return text.split('\n').flatMap((line) => (line ? [JSON.parse(line) as VictoriaSeries] : []));
    },
    async stop() {
      await server.kill();
      rmSync(folder, { recursive: true, force: true });
    },
  };
}

import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { freePort } from './ports.ts';
import { findProgram } from './programs.ts';
import { startServerProcess } from './server-process.ts';

export interface InfluxSeries {
  name: string;
  tags: Record<string, string>;
  /** By column, without the columns that are null. `time` is RFC 3339 text. */
  rows: Record<string, string | number | boolean>[];
}

interface QueryAnswer {
  error?: string;
  results?: {
    error?: string;
    series?: { name: string; tags?: Record<string, string>; columns: string[]; values?: unknown[][] }[];
  }[];
}

export type Influxd = Awaited<ReturnType<typeof startInfluxd>>;

/** A real InfluxDB 1.x on loopback, with logins on. `http` adds lines to that section of its configuration. */
export async function startInfluxd({ http = [] as string[] } = {}) {
  const program = findProgram('influxd', 'influxdb');
  const folder = mkdtempSync(join(tmpdir(), 'vibe-influxd-'));
  const port = await freePort();
  const url = `http://127.0.0.1:${port}`;
  const user = 'vibe';
  const password = 'pä$$ w0rd:of-influxd';
  const configuration = [
    // Debian and upstream name this switch differently.
    'reporting-enabled = false',
    'reporting-disabled = true',
    'bind-address = "127.0.0.1:0"',
    `[meta]\ndir = "${folder}/meta"`,
    `[data]\ndir = "${folder}/data"\nwal-dir = "${folder}/wal"\nquery-log-enabled = false`,
    '[monitor]\nstore-enabled = false',
    `[http]\nbind-address = "127.0.0.1:${port}"\nauth-enabled = true\nlog-enabled = false`,
    ...http,
  ];
  writeFileSync(join(folder, 'influx.conf'), configuration.join('\n'));
  const run = () => startServerProcess(program, ['run', '-config', join(folder, 'influx.conf')], `${url}/ping`);

  async function query(statement: string, database = ''): Promise<InfluxSeries[]> {
    const response = await fetch(`${url}/query`, {
      method: 'POST',
      headers: { authorization: `Basic ${Buffer.from(`${user}:${password}`).toString('base64')}` },
      body: new URLSearchParams({ q: statement, db: database }),
    });
    const { error, results: [result] = [] } = (await response.json()) as QueryAnswer;
    if (error ?? result?.error) throw new Error(`${statement}: ${error ?? result?.error}`);
    return (result?.series ?? []).map(({ name, tags = {}, columns, values = [] }) => ({
      name,
      tags: Object.fromEntries(Object.entries(tags).filter(([, value]) => value !== '')),
      rows: values.map((row) =>
        Object.fromEntries(row.flatMap((cell, i) => (cell === null ? [] : [[columns[i], cell]]))),
      ),
    }));
  }

  let server = await run();
  await query(`CREATE USER ${user} WITH PASSWORD '${password}' WITH ALL PRIVILEGES`);
  let databases = 0;

  return {
    url,
    port,
    user,
    password,
    query,
    /** The rows of every series that a statement returns. */
    rows: async (statement: string, database: string) => (await query(statement, database)).flatMap(({ rows }) => rows),
    async createDatabase(name = `db${++databases}`) {
      await query(`CREATE DATABASE "${name}"`);
      return name;
    },
    /** A crash: the data stays. */
    kill: () => server.kill(),
    /** Starts it again on the same port and data, killing it first if it runs. */
    async restart() {
      await server.kill();
      server = await run();
    },
    /** Ends it and removes its data. */
    async stop() {
      await server.kill();
      rmSync(folder, { recursive: true, force: true });
    },
  };
}

import { onError, Vibe } from '@vibe/api';
import { InfluxDBBackend } from '@vibe/backend-influxdb';
import { afterAll, beforeAll, onTestFinished, vi } from 'vitest';
import { type Influxd, startInfluxd } from '../../../../test/support/influxd.ts';

export const eventually = (check) => vi.waitFor(check, { timeout: 45_000, interval: 50 });

/** A Vibe with this backend, and what is reported during the test. */
export function monitor(builder) {
  const errors = [];
  const listening = onError((error) => errors.push(error));
  const backend = builder.build();
  const vibe = Vibe.builder().withBackend(backend).build();
  onTestFinished(() => vibe.destroy().finally(() => listening.release()));
  return { vibe, backend, errors };
}

/** It samples only at the start and when flushed, and has time enough on a loaded machine. */
export function builderFor(url) {
  return InfluxDBBackend.builder().withUrl(url).withInterval('1d').withFlushTimeout('40s');
}

/** One influxd for the tests of a file. */
export function useInfluxd(options?) {
  const server = {} as Influxd;
  beforeAll(async () => void Object.assign(server, await startInfluxd(options)));
  afterAll(() => server.stop?.());

  /** A backend that writes to a new database. */
  async function connect(configure = (builder) => builder) {
    const database = await server.createDatabase();
    const builder = builderFor(server.url).withAuthentication(server.user, server.password);
    return {
      ...monitor(await configure(builder.v1().withDatabase(database).done())),
      database,
      rows: (statement) => server.rows(statement, database),
      series: (from = '/./') => server.query(`SELECT * FROM ${from} GROUP BY *`, database),
    };
  }
  return { server, connect };
}

import { testBackend } from '@vibe/backend-testkit';
import { test } from 'vitest';
import { builderFor, useInfluxd } from './support/set-up.ts';

const { server } = useInfluxd();

testBackend(test, {
  patience: 30_000,
  async setUp() {
    const database = await server.createDatabase();
    const builder = builderFor(server.url).withAuthentication(server.user, server.password);
    return {
      createBackend: () => builder.v1().withDatabase(database).done().build(),
      async received() {
        const series = await server.query('SELECT * FROM /./ GROUP BY *', database);
        const points = series.flatMap(({ name, tags, rows }) =>
          rows.map(({ time: _, ...row }) => ({ path: name, tags, row })),
        );
        return points.map(({ path, tags, row }) =>
          'message' in row ? { path, tags, message: row.message } : { path, tags, value: row.value ?? row },
        );
      },
    };
  },
});

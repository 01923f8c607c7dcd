import { testBackend } from '@vibe/backend-testkit';
import { test } from 'vitest';
import { JmxBackend, ObjectName } from '../../src/index.js';
import { connectJmx, shareJvm } from '../java-fixture.js';

const jvm = shareJvm();
const plain = (value) => (value.startsWith('"') ? ObjectName.unquote(value) : value);

testBackend(test, {
  delivery: 'pull',
  patience: 20_000,
  setUp() {
    let jmx;
    return {
      createBackend: () => (jmx = JmxBackend.builder().withPort(0).build()),
      async received() {
        const client = await connectJmx(jvm, jmx.url);
        const seen = (await client.names('vibe*:*')).map(async (name) => {
          const { name: path, ...tags } = Object.fromEntries(
            [...ObjectName.parse(name).properties].map(([key, value]) => [key, plain(value)]),
          );
          const values = await client.getAll(name);
          return {
            path,
            tags,
            value:
              'samples' in values ? values : (values.currentValue ?? values.total ?? values.conditionsMet ?? undefined),
          };
        });
        return Promise.all(seen).finally(() => client.close());
      },
    };
  },
});

import { PrometheusBackend } from '@vibe/backend-prometheus';
import { testBackend } from '@vibe/backend-testkit';
import { test } from 'vitest';
import { parse } from './support/parse.ts';

function toReceived({ name, labels, value }) {
  const path = name.replace(/_(total|count|info)$/, '');
  return { path, tags: labels, value: name.endsWith('_count') ? { samples: value } : value };
}

testBackend(test, {
  delivery: 'pull',
  patience: 20_000,
  setUp() {
    let backend;
    return {
      createBackend: () => (backend = PrometheusBackend.builder().withPort(0).withProbeTimeout(200).build()),
      async received() {
        const response = await fetch(`http://127.0.0.1:${backend.port}/metrics`, { headers: { connection: 'close' } });
        return parse(await response.text()).flatMap(({ samples }) => samples.map(toReceived));
      },
    };
  },
});

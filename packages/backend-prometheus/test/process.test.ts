import { once } from 'node:events';
import { connect } from 'node:net';
import { expect, onTestFinished, test, vi } from 'vitest';
import { runScript, startNode } from '../../../test/support/child.ts';

const imports = `
  import { Counter, Family, Vibe } from '@vibe/api';
  import { PrometheusBackend } from '@vibe/backend-prometheus';`;

/** A program whose only work is to wait for the end of its input. */
async function startProgram(exports) {
  const source = `${imports}
    const backend = PrometheusBackend.builder().withPort(0).withProbeTimeout('1h').build();
    const vibe = Vibe.builder().withBackend(backend).build();
    ${exports}
    await vibe.ready();
    process.stdin.resume();
    console.log(backend.port);`;
  const program = startNode(['--input-type=module', '--eval', source]);
  await vi.waitUntil(() => program.output.stdout.includes('\n'), 30_000);
  return { ...program, port: parseInt(program.output.stdout) };
}

function request(port) {
  const socket = connect(port, '127.0.0.1').on('error', () => {});
  onTestFinished(() => void socket.destroy());
  socket.write('GET /metrics HTTP/1.1\r\nHost: localhost\r\n\r\n');
  return socket;
}

const manyCounters = (count, padding) => `
  const family = Family.of(['n'], () => new Counter(), { limit: Infinity });
  vibe.export(family).at('many').done();
  for (let n = 0; n < ${count}; n++) family.with({ n: n + 'x'.repeat(${padding}) });`;

test('a scrape that waits for a probe does not keep the process alive', async () => {
  const { child, output, exited, port } = await startProgram(
    `vibe.export(() => new Promise(() => console.log('asked'))).at('hangs').done();`,
  );
  request(port);
  await vi.waitUntil(() => output.stdout.includes('asked'), 30_000);
  child.stdin.end();
  expect(await exited).toMatchObject({ code: 0, stderr: '' });
});

test('nor does a scraper that stops reading', async () => {
  const { child, exited, port } = await startProgram(manyCounters(3000, 10_000));
  await once(request(port), 'readable');
  child.stdin.end();
  expect(await exited).toMatchObject({ code: 0, stderr: '' });
});

test('nor do scrapers that never pause', async () => {
  const { child, exited, port } = await startProgram(manyCounters(30_000, 0));
  let scrapes = 0;
  const scrapeUntilRefused = async () => {
    while (await fetch(`http://127.0.0.1:${port}/metrics`).then((response) => response.text())) scrapes++;
  };
  const scrapers = Promise.allSettled([1, 2, 3, 4].map(scrapeUntilRefused));
  await vi.waitUntil(() => scrapes > 8, 30_000);
  child.stdin.end();
  expect(await exited).toMatchObject({ code: 0, stderr: '' });
  await scrapers;
});

test('a program that awaits metrics() gets them, even with a hanging probe', async () => {
  const { code, stdout } = await runScript(
    `${imports}
    const backend = PrometheusBackend.builder().withProbeTimeout(50).build();
    const vibe = Vibe.builder().withBackend(backend).build();
    vibe.export(() => new Promise(() => {})).at('hangs').done();
    vibe.export(() => 1).at('fine').done();
    console.log(await backend.metrics());`,
    { flags: ['--disallow-code-generation-from-strings'] },
  );
  expect({ code, stdout }).toEqual({ code: 0, stdout: expect.stringContaining('fine 1\n') });
});

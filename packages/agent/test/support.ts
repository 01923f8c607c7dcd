import { once } from 'node:events';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { afterAll, expect, onTestFinished, vi } from 'vitest';
import { repository, startNode } from '../../../test/support/child.ts';

export const AGENT = ['--import', '@vibe/agent'];
export const FREE_PORTS = { VIBE_CONSOLE_PORT: '0', VIBE_PROMETHEUS_PORT: '0' };
export const UNTIL_INPUT_ENDS = 'process.stdin.resume();';

export const eventually = (assertion) => vi.waitFor(assertion, { timeout: 30_000, interval: 20 });

// Within the checkout, so that programs find its packages.
mkdirSync(join(repository, '.cache'), { recursive: true });
export const folder = mkdtempSync(join(repository, '.cache/agent-'));
afterAll(() => rmSync(folder, { recursive: true }));
let files = 0;

export function file(content, extension = 'mjs') {
  const path = join(folder, `${files++}.${extension}`);
  writeFileSync(path, content);
  return path;
}

export function run(args, env = {}, options = {}) {
  const started = startNode(args, { env, ...options });
  onTestFinished(() => void started.child.kill('SIGKILL'));
  const found = (stream) => (pattern) =>
    eventually(() => (expect(started.output[stream]).toMatch(pattern), pattern.exec(started.output[stream])[0]));
  const said = found('stderr');
  return { ...started, said, printed: found('stdout'), address: (name) => said(RegExp(`(?<=${name} on )\\S+(?=\\s)`)) };
}

/** Takes InfluxDB's writes, or with `answers: false` leaves them waiting. */
export async function startReceiver({ answers = true } = {}) {
  const received = { text: '', request: undefined };
  const server = createServer(async (request, response) => {
    received.request = request;
    const body = Buffer.concat(await request.toArray().catch(() => []));
    const isPacked = request.headers['content-encoding'] === 'gzip';
    received.text += isPacked ? process.getBuiltinModule('node:zlib').gunzipSync(body) : body;
    if (answers) response.writeHead(204).end();
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  return {
    received,
    env: { VIBE_INFLUX_URL: `http://127.0.0.1:${server.address().port}`, VIBE_INFLUX_DATABASE: 'db' },
  };
}

export const textAt = async (url) => (await fetch(url)).text();

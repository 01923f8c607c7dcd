import { once } from 'node:events';
import { createServer } from 'node:http';
import { createServer as createTlsServer } from 'node:https';
import { buffer } from 'node:stream/consumers';
import { gunzipSync } from 'node:zlib';
import { onTestFinished } from 'vitest';

/** A server for the current test. `answer` gives `{ status, headers, body }`, or nothing for a 204. */
export async function serve(answer = (_request) => undefined, tls?) {
  const requests = [];
  const server = (tls ? createTlsServer(tls) : createServer()).on('request', async (incoming, response) => {
    const raw = await buffer(incoming).catch(() => undefined);
    if (!raw) return;
    const text = (incoming.headers['content-encoding'] === 'gzip' ? gunzipSync(raw) : raw).toString();
    const { pathname: path, searchParams, search } = new URL(incoming.url, 'http://localhost');
    const { method, headers, socket } = incoming;
    const query = Object.fromEntries(searchParams);
    const lines = text.split('\n').filter(Boolean);
    const request = { method, path, search, query, headers, text, lines, socket, at: performance.now() };
    requests.push(request);
    const { status = 204, headers: own = {}, body } = (await answer(request)) ?? {};
    const isJson = typeof body === 'object';
    response.writeHead(status, { ...(isJson && { 'content-type': 'application/json' }), ...own });
    response.end(isJson ? JSON.stringify(body) : body);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  return { url: `${tls ? 'https' : 'http'}://127.0.0.1:${server.address().port}`, requests };
}

/** Passes a write on to a real server. */
export async function forward(url, { path, search, headers: { authorization }, text }) {
  const response = await fetch(url + path + search, { method: 'POST', headers: { authorization }, body: text });
  return { status: response.status, body: await response.text() };
}

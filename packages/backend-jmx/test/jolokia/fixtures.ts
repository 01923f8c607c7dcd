import { createServer, request } from 'node:http';
import Jolokia from '@jolokia.js/simple';
import { listen } from '@vibe/api';
import { onTestFinished } from 'vitest';
import { JmxBackend } from '../../src/index.js';

export const basic = (user, password) => ({
  Authorization: `Basic ${Buffer.from(`${user}:${password}`).toString('base64')}`,
});

export const withUsers = (builder) =>
  builder.addUser('ops', 'sé:cret', 'readwrite').addUser('viewer', 'look', 'readonly');
export const OPS = basic('ops', 'sé:cret');
export const VIEWER = basic('viewer', 'look');

/** A backend with Jolokia on a free port and RMI off, for the length of a test. */
export async function startJolokia(configure = (builder) => builder, headers = {}) {
  const jmx = configure(JmxBackend.builder().withPort(false).withHttpPort(0)).build();
  onTestFinished(() => jmx.close());
  await jmx.start();
  const url = `http://127.0.0.1:${jmx.httpPort}/jolokia`;
  return {
    jmx,
    server: jmx.server,
    url,
    client: new Jolokia({ url, headers }),
    get: async (path) => JSON.parse((await send(url + path, { headers })).text),
    post: async (body, query = '') => JSON.parse((await send(url + query, { headers, body })).text),
  };
}

/** An application's own server. Returns its address. */
export async function serve(handler) {
  const listening = await listen(createServer(handler), { name: 'The test server', port: 0 });
  onTestFinished(() => listening.close());
  return `http://127.0.0.1:${listening.port}`;
}

/** Unlike `fetch`, sends any header, and the path as it is written. */
export function send(url, { body, headers = {}, method = body === undefined ? 'GET' : 'POST' } = {}) {
  const { origin } = new URL(url);
  return new Promise((resolve, reject) => {
    request(origin, { path: url.slice(origin.length) || '/', method, headers, agent: false }, async (response) => {
      const text = Buffer.concat(await response.toArray()).toString();
      resolve({ status: response.statusCode, headers: response.headers, text });
    })
      .on('error', reject)
      .end(body === undefined || typeof body === 'string' ? body : JSON.stringify(body));
  });
}

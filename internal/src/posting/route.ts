import http, { type Agent, type ClientRequest, type IncomingMessage } from 'node:http';
import https, { type RequestOptions } from 'node:https';
import { isIP, type Socket } from 'node:net';
import { type ConnectionOptions, connect as connectWithTls } from 'node:tls';
import { after } from '@vibe/api/backend';
import { type Proxy, proxyHeaders } from './proxy.js';
import { addressOf } from './urls.js';

/** Marks an agent as Vibe's, so that what measures the application's requests can leave these out. */
const OWN = Symbol.for('vibe.own');

/** The way to one server, directly or through a proxy. Its sockets are kept open, and keep no process alive. */
export interface Route {
  post(path: string, headers: Readonly<Record<string, string | number>>): ClientRequest;
  close(): void;
}

export function openRoute(
  server: URL,
  tls: ConnectionOptions | undefined,
  proxy: Proxy | undefined,
  timeoutMs: number,
): Route {
  if (proxy && server.protocol === 'http:') return forwardedRoute(server, proxy);
  const agent = createAgent(server, tls);
  const proxyAgent = proxy && createAgent(proxy.url);
  if (proxy && proxyAgent) {
    agent.createConnection = (options, done) => {
      const fail = done as (error: Error) => void;
      openTunnel(server, proxy, proxyAgent, timeoutMs)
        .then((socket) => connectWithTls({ ...(options as ConnectionOptions), socket }).unref())
        .then((socket) => done?.(null, socket), fail);
      return undefined;
    };
  }
  return {
    post: (path, headers) => request(server, { agent, method: 'POST', path, headers }),
    close: () => [agent, proxyAgent].forEach((each) => each?.destroy()),
  };
}

/** Plain HTTP is handed to the proxy as it is, since most allow a tunnel only to port 443. */
function forwardedRoute(server: URL, proxy: Proxy): Route {
  const agent = createAgent(proxy.url, namedAs(proxy.url));
  const own = { host: server.host, ...proxyHeaders(proxy) };
  return {
    post: (path, headers) =>
      request(proxy.url, { agent, method: 'POST', path: server.origin + path, headers: { ...headers, ...own } }),
    close: () => agent.destroy(),
  };
}

function openTunnel(server: URL, proxy: Proxy, agent: Agent, timeoutMs: number): Promise<Socket> {
  const path = `${server.hostname}:${addressOf(server).port}`;
  const headers = { host: path, ...proxyHeaders(proxy) };
  return new Promise((resolve, reject) => {
    const asking = request(proxy.url, { agent, method: 'CONNECT', path, headers, ...namedAs(proxy.url) });
    asking.once(
      'close',
      after(timeoutMs, () => asking.destroy(new Error('the proxy did not answer'))),
    );
    asking.on('error', reject).on('connect', ({ statusCode = 0 }: IncomingMessage, socket: Socket) => {
      if (statusCode >= 200 && statusCode < 300) return resolve(socket);
      socket.destroy();
      const mend = statusCode === 407 || statusCode === 401 ? '; check its user and password' : '';
      reject(new Error(`the proxy answered ${statusCode} to CONNECT${mend}`));
    });
    asking.end();
  });
}

/** Node would check a proxy's certificate against the `Host` header, which names the server behind it. */
function namedAs(url: URL): { servername: string } {
  const { host } = addressOf(url);
  return { servername: isIP(host) ? '' : host };
}

function request(url: URL, options: RequestOptions): ClientRequest {
  return (url.protocol === 'https:' ? https : http).request({ ...addressOf(url), ...options });
}

function createAgent(url: URL, tls?: ConnectionOptions): Agent {
  const agent =
    url.protocol === 'https:' ? new https.Agent({ keepAlive: true, ...tls }) : new http.Agent({ keepAlive: true });
  const [create, reuse] = [agent.createConnection.bind(agent), agent.reuseSocket.bind(agent)];
  agent.createConnection = (...args) => (create(...args) as Socket).unref();
  agent.reuseSocket = (socket, request) => {
    reuse(socket, request);
    (socket as Socket).unref();
  };
  return Object.assign(agent, { [OWN]: true });
}

import type { IncomingMessage, OutgoingHttpHeaders, ServerResponse } from 'node:http';
import { after } from '@vibe/api/backend';

/** How long the rest of a refused request is read and dropped. */
const LINGER_MS = 30_000;
const HOST = /^(?:\[[\w:.%~-]+\]|[\w.~%!$&'()*+,;=-]*)(?::\d*)?$/;

/** The host that a request is for, and its path with the query. A target like `http://host/path` overrides `Host`. */
export function targetOf({ url = '/', headers }: IncomingMessage): { host: string; url: string } {
  const [, host, rest] = /^https?:\/\/([^/?]*)\/?(.*)/is.exec(url) ?? [];
  if (host !== undefined) return { host, url: `/${rest}` };
  return { host: String(headers[':authority'] ?? headers.host ?? ''), url };
}

/** Answers with a line of text, in a way that reaches a client which is still sending its body. */
export function refuse(response: ServerResponse, status: number, text: string, headers?: OutgoingHttpHeaders): void {
  const { req: request } = response;
  const hasBody = 'transfer-encoding' in request.headers || Number(request.headers['content-length']) > 0;
  const lingers = hasBody && request.httpVersionMajor === 1 && !request.complete;
  response.writeHead(status, {
    'Content-Type': 'text/plain; charset=utf-8',
    'Content-Length': Buffer.byteLength(text) + 1,
    'Cache-Control': 'no-store',
    'X-Content-Type-Options': 'nosniff',
    ...(lingers && { Connection: 'close' }),
    ...headers,
  });
  if (!lingers) return void response.end(`${text}\n`);
  // To close a socket with unread bytes resets it, and the client loses the answer. So the end waits for the body's.
  const cancel = after(LINGER_MS, () => response.destroy());
  response.once('close', cancel).write(`${text}\n`);
  request.once('end', () => response.end()).resume();
}

/** Marks a server or a request as Vibe's, so that what measures the application's requests can leave it out. */
export function markAsOwn(object: object): void {
  Reflect.set(object, Symbol.for('vibe.own'), true);
}

/**
 * Refuses what HTTP/1.1 forbids a server to take, but Node lets through. Returns whether it did.
 * Every handler of Vibe's begins here, so this also keeps the request out of the application's HTTP metrics.
 */
export function refuseMalformed(request: IncomingMessage, response: ServerResponse): boolean {
  markAsOwn((request.httpVersionMajor === 2 && (request as { stream?: object }).stream) || request);
  const { headers, rawHeaders, httpVersion, url = '' } = request;
  const hosts = rawHeaders.filter((_, at) => at % 2 === 1 && rawHeaders[at - 1]?.toLowerCase() === 'host');
  const isNamed = ('host' in headers || httpVersion !== '1.1') && !/^https?:\/\/(?:[:/?]|$)/i.test(url);
  const isValid = hosts.length < 2 && [...hosts, targetOf(request).host].every((host) => HOST.test(host));
  const coding = headers['transfer-encoding']?.toLowerCase() ?? '';
  const closing = request.httpVersionMajor === 1 ? { Connection: 'close' } : {};
  const refused = (status: number, text: string) => (refuse(response, status, text, closing), true);
  if (!isNamed || !isValid) return refused(400, 'A request must name one valid host.');
  if (coding === '' || (coding === 'chunked' && httpVersion === '1.1')) return false;
  return refused(/, *chunked$/.test(coding) ? 501 : 400, 'The only transfer coding here is chunked, in HTTP/1.1.');
}

/** Refuses another method, or a precondition that fails for an answer with no ETag. Returns whether it did. */
export function refuseUnfit(request: IncomingMessage, response: ServerResponse, methods: readonly string[]): boolean {
  const { method = '', headers } = request;
  const wantsNone = headers['if-none-match'] === '*';
  const fails = (headers['if-match'] ?? '*') !== '*' || (wantsNone && method === 'POST');
  const mend = `This address takes ${methods.filter((each) => each !== 'HEAD').join(' and ')}.`;
  if (!methods.includes(method)) refuse(response, 405, mend, { Allow: methods.join(', ') });
  else if (fails) refuse(response, 412, 'The precondition does not hold.');
  else if (wantsNone) response.writeHead(304, { 'Cache-Control': 'no-store' }).end();
  else return false;
  return true;
}

/** Whether the client has hung up. A response of `node:http2` has no `destroyed` of its own. */
export function isGone(response: ServerResponse & { stream?: { destroyed: boolean } }): boolean {
  return response.destroyed || response.stream?.destroyed === true;
}

import { once } from 'node:events';
import { type IncomingMessage, request, type RequestOptions } from 'node:http';
import type { AddressInfo, Server, Socket } from 'node:net';
import { onError, Vibe } from '@vibe/api';
import { HttpProbes, type HttpProbesOptions } from '@vibe/http';
import { expect, onTestFinished, vi } from 'vitest';

/** Exports to a Vibe whose backend keeps the exported objects, so that a test can read them at any moment. */
export function watch(options?: HttpProbesOptions, probes = HttpProbes) {
  const series = new Set<{ path: string; tags: Record<string, string>; read(): unknown }>();
  const keep = ({ path, tags }, object) => {
    const entry = { path, tags, read: () => object.read() };
    series.add(entry);
    return { release: () => void series.delete(entry) };
  };
  const vibe = Vibe.builder().withBackend({ exportProbe: keep, exportHistogram: keep }).build();
  const handle = probes.exportTo(vibe, options);
  onTestFinished(() => (handle.release(), vibe.destroy()));
  const at = (path: string) => [...series].filter((each) => each.path === `http/${path}`);
  /** By the tags' values, with `-` for an empty one. */
  const counts = (path: string): Record<string, number> =>
    Object.fromEntries(
      at(path).map(({ tags, read }) => [
        Object.values(tags)
          .map((tag) => tag || '-')
          .join(' '),
        read().samples,
      ]),
    );
  return {
    vibe,
    handle,
    at,
    served: () => counts('server/request/duration'),
    made: () => counts('client/request/duration'),
    active: () => at('server/active_requests')[0].read(),
  };
}

export const eventually = (read: () => unknown, expected: unknown) =>
  vi.waitFor(() => expect(read()).toEqual(expected), { timeout: 5000, interval: 5 });

export function reports(): string[] {
  const messages: string[] = [];
  const handle = onError(({ message }) => messages.push(message));
  onTestFinished(() => handle.release());
  return messages;
}

/** Listens on loopback until the test ends, and gives the port. */
export async function open(server: Server): Promise<number> {
  const sockets = new Set<Socket>();
  server.on('connection', (socket) => sockets.add(socket));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => (server.close(), sockets.forEach((socket) => socket.destroy())));
  return (server.address() as AddressInfo).port;
}

export async function ask(port: number, path = '/', options: RequestOptions = {}, body?: string) {
  const asking = request({ host: '127.0.0.1', port, path, agent: false, ...options }).end(body);
  const [response] = (await once(asking, 'response')) as [IncomingMessage];
  return { status: response.statusCode, text: Buffer.concat(await response.toArray()).toString() };
}

import type { AddressInfo, Server, Socket } from 'node:net';
import { reportError } from '../errors/report.js';
import { VibeError } from '../errors/vibe-error.js';
import { inBackground } from '../time/background.js';

export interface ListenOptions {
  /** What errors call the server, such as "The Prometheus backend". */
  readonly name: string;
  /** 0 picks a free one. */
  readonly port: number;
  /** Defaults to `127.0.0.1`. */
  readonly host?: string;
}

export interface Listening {
  readonly port: number;
  /** Stops listening and ends all connections. */
  close(): Promise<void>;
}

const MENDS: Readonly<Record<string, string>> = {
  EADDRINUSE: 'the port is in use. Choose another, or 0 for a free one',
  EACCES: 'this user may not open that port. Choose one above 1023',
  EADDRNOTAVAIL: 'that is not an address of this machine',
};

/**
 * Starts a TCP, TLS or HTTP server as a backend must: neither it nor a connection keeps the process
 * alive, and under `node:cluster` it does not share its port with other workers.
 */
export async function listen(server: Server, { name, port, host = '127.0.0.1' }: ListenOptions): Promise<Listening> {
  try {
    await new Promise<void>((resolve, reject) => {
      // A server may be tried many times, so a failure must leave no listener behind.
      const onListening = (): void => resolve(void server.off('error', onError));
      const onError = (error: Error): void => {
        server.off('listening', onListening);
        reject(error);
      };
      server.once('listening', onListening).once('error', onError);
      inBackground(() => server.listen({ port, host, exclusive: true }));
    });
  } catch (cause) {
    const { code = '', message } = cause as NodeJS.ErrnoException;
    const reason = MENDS[code] ? `${MENDS[code]} (${code})` : message;
    throw new VibeError('VIBE_LISTEN_FAILED', `${name} cannot listen on ${host}:${port}: ${reason}`, { cause });
  }

  const sockets = new Set<Socket>();
  server.unref().on('error', (error) => reportError(error, name));
  server.prependListener('connection', (socket) => {
    sockets.add(socket.unref());
    socket.once('close', () => sockets.delete(socket));
  });
  return {
    port: (server.address() as AddressInfo).port,
    close: () =>
      new Promise((resolve) => {
        server.close(() => resolve());
        for (const socket of sockets) socket.destroy();
      }),
  };
}

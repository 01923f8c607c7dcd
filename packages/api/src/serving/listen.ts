import type { AddressInfo, Server, Socket } from 'node:net';
import { reportError } from '../errors/report.js';
import { VibeError } from '../errors/vibe-error.js';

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
  const sockets = new Set<Socket>();
  server.on('connection', (socket) => {
    sockets.add(socket.unref());
    socket.once('close', () => sockets.delete(socket));
  });

  try {
    await new Promise<void>((resolve, reject) => {
      server.once('error', reject).listen({ port, host, exclusive: true }, () => {
        server.off('error', reject).on('error', (error) => reportError(error, name));
        resolve();
      });
    });
  } catch (cause) {
    const { code = '', message } = cause as NodeJS.ErrnoException;
    const reason = MENDS[code] ? `${MENDS[code]} (${code})` : message;
    throw new VibeError('VIBE_LISTEN_FAILED', `${name} cannot listen on ${host}:${port}: ${reason}`, { cause });
  }
  server.unref();

  return {
    port: (server.address() as AddressInfo).port,
    close: () =>
      new Promise((resolve) => {
        server.close(() => resolve());
        for (const socket of sockets) socket.destroy();
      }),
  };
}

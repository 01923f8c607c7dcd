import { connect, isIP, type Socket } from 'node:net';
import { type ConnectionOptions, connect as connectWithTls } from 'node:tls';
import { after } from '@vibe/api/backend';

const LONGEST_GREETING = 16_384;
/** Node waits for a connection attempt even on a socket that is unref'd, so this is shorter than a send may take. */
const CONNECT_TIMEOUT_MS = 10_000;

/**
 * A socket whose greeting is ready to be read, and which does not keep the process alive.
 * Nodemailer's own would, and so would the timers with which it waits for a greeting.
 */
export function openGreetedSocket(
  host: string,
  port: number,
  implicitTls: ConnectionOptions | undefined,
  signal: AbortSignal | undefined,
): Promise<Socket> {
  return new Promise((resolve, reject) => {
    const servername = isIP(host) ? undefined : host;
    const socket = implicitTls ? connectWithTls({ host, port, servername, ...implicitTls }) : connect({ host, port });
    signal?.addEventListener('abort', () => socket.destroy(), { once: true });
    const giveUp = (): void => void socket.destroy(new Error(`no connection within ${CONNECT_TIMEOUT_MS} ms`));
    const stopWaiting = after(CONNECT_TIMEOUT_MS, giveUp);
    for (const event of ['connect', 'close']) socket.once(event, stopWaiting);

    let greeting = Buffer.alloc(0);
    const onData = (chunk: Buffer): void => {
      greeting = Buffer.concat([greeting, chunk]);
      const lines = greeting.toString('latin1').split('\n').slice(0, -1);
      // The last line of a reply is the one without a dash after its code.
      if (lines.every((line) => line[3] === '-') && greeting.length < LONGEST_GREETING) return;
      socket.off('data', onData).pause().unshift(greeting);
      resolve(socket);
    };
    socket.unref().on('data', onData).on('error', reject);
    socket.on('close', () => reject(new Error('the connection closed before a greeting')));
  });
}

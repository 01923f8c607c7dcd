import { once } from 'node:events';
import { connect } from 'node:net';

/**
 * Sends these bytes, closes its half of the connection, and only then reads, as a simple client does. Gives all that
 * the server sent, and rejects if the connection is reset.
 */
export async function exchange(port: number, ...parts: (string | Buffer)[]): Promise<string> {
  const socket = connect(port, '127.0.0.1').pause();
  for (const part of parts) socket.write(part);
  await once(socket.end(), 'finish');
  return Buffer.concat(await socket.toArray()).toString();
}

/** The head of a request, from its lines. */
export const head = (...lines: string[]) => `${lines.join('\r\n')}\r\n\r\n`;

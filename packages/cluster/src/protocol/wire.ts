import type { Socket } from 'node:net';
import { after } from '@vibe/api/backend';
import { SILENT_AFTER_MS } from './messages.js';

export const LONGEST_MESSAGE = 8 * 2 ** 20;

/** How a connection ended: by either side's choice or death, by this side's giving up, or over a bad message. */
export type WireEnd = { readonly cause: 'closed' | 'stuck' } | { readonly cause: 'damaged'; readonly error: Error };

/** Messages as lines of JSON on a socket, which keeps no process alive. */
export class Wire<Incoming, Outgoing> {
  /** Never rejects. */
  readonly ended: Promise<WireEnd>;
  readonly #socket: Socket;
  readonly #receive: (message: Incoming) => void;
  #end: WireEnd = { cause: 'closed' };
  #isClosedHere = false;
  #unfinishedLine = '';
  #cancelGivingUp: (() => void) | undefined;

  /** A message for which `receive` throws is damaged, and ends the connection. `inTurn` may put off the reading. */
  constructor(socket: Socket, receive: (message: Incoming) => void, inTurn = (job: () => void): void => job()) {
    this.#socket = socket;
    this.#receive = receive;
    this.ended = new Promise((resolve) => {
      if (socket.closed) resolve(this.#end);
      socket.once('close', () => inTurn(() => resolve(this.#end)));
    });
    socket.on('error', () => {});
    socket.on('data', (text: string) => {
      socket.pause();
      inTurn(() => this.#read(text));
    });
    socket.unref().setEncoding('utf8').resume();
  }

  send(message: Outgoing): void {
    this.sendLine(JSON.stringify(message));
  }

  /** `onFailure` is called if the line did not get through whole. */
  sendLine(line: string, onFailure?: () => void): void {
    const socket = this.#socket;
    socket.write(`${line}\n`, (error) => {
      if (error) onFailure?.();
      if (socket.writableLength > 0 && !error) return;
      this.#cancelGivingUp?.();
      this.#cancelGivingUp = undefined;
    });
    // A write that waits for a frozen reader holds memory, and keeps the process from ending.
    if (socket.writableLength > 0)
      this.#cancelGivingUp ??= after(SILENT_AFTER_MS, () => this.#drop({ cause: 'stuck' }));
  }

  /** What the system has taken is still read by the other side. */
  close(): void {
    this.#isClosedHere = true;
    this.#socket.destroy();
  }

  #read(text: string): void {
    const lines = text.split('\n');
    lines[0] = this.#unfinishedLine + lines[0];
    this.#unfinishedLine = lines.pop()!;
    try {
      for (const line of lines) if (!this.#isClosedHere) this.#receive(parse(line) as Incoming);
      refuseIfTooLong(this.#unfinishedLine);
      this.#socket.resume();
    } catch (error) {
      this.#drop({ cause: 'damaged', error: error as Error });
    }
  }

  #drop(end: WireEnd): void {
    this.#end = end;
    this.close();
  }
}

function refuseIfTooLong(line: string): void {
  if (line.length > LONGEST_MESSAGE) throw new Error(`it is longer than ${LONGEST_MESSAGE} characters`);
}

function parse(line: string): unknown {
  refuseIfTooLong(line);
  try {
    return JSON.parse(line);
  } catch {
    // The parser's own message quotes the text, which may be an event's data.
    throw new Error('it is not JSON');
  }
}

// A request ends when Node publishes that its response is finished, or else when its connection closes. The response's
// own `close` would cost a listener for each request, and never comes for a pipelined one that was still queued.
import type { IncomingMessage, Server, ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import { type Audience, guarded, type Subscribers } from '../common/channels.js';
import type { Status } from '../common/conventions.js';
import { isOwn } from '../common/own.js';
import { noteExpressRoutes } from '../routes/express.js';
import { audienceOf, Exchange } from './exchange.js';
import type { ServerMetrics } from './server-metrics.js';

interface Message {
  readonly request: IncomingMessage;
  readonly response: ServerResponse;
  readonly socket: Socket;
  readonly server: Server;
}

class Connection {
  readonly isEncrypted: boolean;
  /** The requests under way, oldest first, and their responses. There is more than one only with pipelining. */
  readonly exchanges: Exchange[] = [];
  readonly responses: ServerResponse[] = [];

  constructor(socket: Socket & { encrypted?: boolean }) {
    this.isEncrypted = socket.encrypted === true;
  }
}

const connections = new Map<Socket, Connection>();

function open(socket: Socket): Connection {
  const connection = new Connection(socket);
  connections.set(socket, connection);
  // Ahead of the application, which may answer an abort with a status that nobody will get.
  socket.prependListener('close', onClose);
  return connection;
}

function abortAll(connection: Connection): void {
  const responses = connection.responses.splice(0);
  connection.exchanges.splice(0).forEach((exchange, i) => exchange.end(sentStatus(responses[i]!), true));
}

const onClose = guarded(function (this: Socket) {
  const connection = connections.get(this)!;
  connections.delete(this);
  abortAll(connection);
});

/** `headersSent` is true as soon as the head is put together, and a response that is still queued has no socket. */
function sentStatus(response: ServerResponse & { _headerSent?: boolean }): Status {
  return response.socket && (response._headerSent ?? response.headersSent) ? response.statusCode : '';
}

/** Removes an item. `pop` keeps the array's room for the next request, which `splice` would give up. */
function takeAt<T>(list: T[], at: number): T {
  return at === list.length - 1 ? list.pop()! : list.splice(at, 1)[0]!;
}

function onFinish({ response, socket }: Message): void {
  const connection = connections.get(socket);
  if (connection === undefined) return;
  // A response is also called finished when its last write was cut off.
  if (socket.destroyed || socket.errored) return abortAll(connection);
  const at = connection.responses.indexOf(response);
  if (at < 0) return;
  takeAt(connection.responses, at);
  takeAt(connection.exchanges, at).end(response.statusCode, false);
}

export function http1ServerSubscribers(all: Audience<ServerMetrics>): Subscribers {
  return {
    'http.server.request.start'({ request, response, socket, server }: Message) {
      if (isOwn(server)) return;
      const audience = audienceOf(request, all.members);
      if (audience.length === 0) return;
      const connection = connections.get(socket) ?? open(socket);
      connection.exchanges.push(new Exchange(request, server, request.method!, connection.isEncrypted, audience));
      connection.responses.push(response);
      noteExpressRoutes(request);
    },
    'http.server.response.finish': onFinish,
  };
}

export function http1Exchanges(): Exchange[] {
  const found: Exchange[] = [];
  for (const { exchanges } of connections.values()) for (const exchange of exchanges) found.push(exchange);
  return found;
}

import { connect } from 'node:net';
import { onTestFinished } from 'vitest';
import { arrayOf, defineClass, STRING } from '../src/serialization/define.js';
import { Input } from '../src/serialization/input.js';
import { JavaObject } from '../src/serialization/model.js';
import { Output } from '../src/serialization/output.js';
import { Budget, ObjectReader } from '../src/serialization/reader.js';
import { ObjectWriter, serialize } from '../src/serialization/writer.js';

// A JRMP client for what the JDK's would never send.

export const GREETING = Buffer.from('4a524d4900024b' + '000000000000', 'hex');
export const NEW_CLIENT = 'f0e074eaad0caea8';
export const HASHES = {
  close: 'be2e5bc7809d0dcc',
  getDefaultDomain: '53eda2d82e1bdfa8',
  getAttribute: 'f0e0500a394d7215',
  getAttributes: '5739d96a8b235c47',
  setAttribute: '5d845744730afe0c',
  setAttributes: 'fccd348c60ef0ee4',
  invoke: '13e7d69417e5da20',
  queryNames: '7f0473acb73677da',
  addNotificationListeners: 'b6258d6e656d6eef',
  removeNotificationListeners: '23604b280b8bbe96',
  fetchNotifications: 'ba171f3dc87c75e2',
};

const MARSHALLED = defineClass('java.rmi.MarshalledObject', 0x7cbd1e97ed63fc3en, {
  fields: { hash: 'I', locBytes: 'B[]', objBytes: 'B[]' },
});

/** Takes a value, or its stream. */
export const marshalled = (value) =>
  new JavaObject(MARSHALLED, { objBytes: arrayOf('B', Buffer.isBuffer(value) ? value : serialize(value)) });

export function call(objectId, hash, args, operation = -1) {
  const output = new Output().u8(0x50);
  const writer = new ObjectWriter(output);
  writer.write(
    new Output().bytes(Buffer.from(objectId, 'hex')).i32(operation).bytes(Buffer.from(hash, 'hex')).toBuffer(),
  );
  for (const argument of args) writer.write(argument);
  return output.toBuffer();
}

export const exceptionOf = (answer) => `${answer?.type?.name}: ${answer?.fields?.detailMessage}`;

/** Opens a socket to a port, or takes one, and greets the server. */
export async function dial(target) {
  const socket = typeof target === 'number' ? connect({ port: target, host: '127.0.0.1', noDelay: true }) : target;
  onTestFinished(() => void socket.destroy());
  const input = new Input();
  let wake = () => {};
  socket.on('data', (chunk) => (input.append(chunk), wake())).on('error', () => {});
  const closed = new Promise((resolve) => socket.on('close', () => (resolve(), wake())));

  async function parse(parser) {
    for (let step = parser.next(); ; step = parser.next()) {
      if (step.done) return step.value;
      if (socket.closed) throw new Error('The server closed the socket');
      await new Promise((resolve) => (wake = resolve));
    }
  }
  function* answer(isVoid) {
    yield* input.wait(1);
    input.u8();
    const reader = new ObjectReader(input, new Budget({ bytes: Infinity, parts: Infinity, depth: 100 }));
    yield* reader.header();
    const [kind] = yield* reader.blockData(15);
    return isVoid && kind === 1 ? undefined : yield* reader.value();
  }

  socket.write(GREETING);
  await parse(input.wait(3));
  input.u8();
  const length = input.u16() + 4;
  await parse(input.wait(length));
  input.bytes(length);
  return {
    socket,
    closed,
    answer: (isVoid = false) => parse(answer(isVoid)),
    exchange(bytes, isVoid = false) {
      socket.write(bytes);
      return parse(answer(isVoid));
    },
  };
}

const objectIdOf = (stub) => stub.extras[0].at(-1).subarray(-23, -1).toString('hex');

export async function lookUp(client) {
  return objectIdOf(await client.exchange(call('0'.repeat(44), '44154dc9d4e63bdf', ['jmxrmi'], 2)));
}

export async function logIn(port, login = undefined) {
  const client = await dial(port);
  const credentials = login ? arrayOf(STRING, [login.user, login.password]) : null;
  const stub = await client.exchange(call(await lookUp(client), NEW_CLIENT, [credentials]));
  if (!stub.type.name.endsWith('_Stub')) throw new Error(exceptionOf(stub));
  const encode = (method, ...args) => call(objectIdOf(stub), HASHES[method], args);
  const isVoid = (method) => ['close', 'setAttribute', 'removeNotificationListeners'].includes(method);
  return { ...client, encode, call: (method, ...args) => client.exchange(encode(method, ...args), isVoid(method)) };
}

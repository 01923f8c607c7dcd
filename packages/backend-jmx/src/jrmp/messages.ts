import type { Input, Parser } from '../serialization/input.js';
import { PRIMITIVE_SIZES, StreamError } from '../serialization/model.js';
import { Output } from '../serialization/output.js';
import { Budget, ObjectReader, readPrimitive } from '../serialization/reader.js';
import { ObjectWriter } from '../serialization/writer.js';
import type { Argument, CallHeader, Method, Result, Thrown } from './calls.js';
import type { TransportLimits } from './limits.js';
import { OBJECT_ID_BYTES } from './stubs.js';

export const Message = { CALL: 0x50, RETURN: 0x51, PING: 0x52, PING_ACK: 0x53, COLLECTOR_ACK: 0x54 } as const;
export const Protocol = { STREAM: 0x4b, ACCEPTED: 0x4e, NOT_SUPPORTED: 0x4f } as const;
export const MAGIC = Buffer.from('JRMI');
export const UID_BYTES = 14;

const returnHeader = (kind: number, ...primitive: number[]): Buffer =>
  Buffer.from([kind, ...new Array<number>(UID_BYTES).fill(0), ...primitive]);
const RETURNS_VALUE = returnHeader(1);
const RETURNS_FALSE = returnHeader(1, 0);
const RETURNS_TRUE = returnHeader(1, 1);
const THROWS = returnHeader(2);

export interface Call {
  readonly method: Method;
  readonly args: Argument[];
}

/** Reads a call from after its first byte. */
export function* readCall(input: Input, limits: TransportLimits, find: (header: CallHeader) => Method): Parser<Call> {
  const budget = new Budget(limits.beforeLogin);
  const reader = new ObjectReader(input, budget);
  yield* reader.header();
  const header = yield* reader.blockData(OBJECT_ID_BYTES + 12);
  const method = find({
    objectId: header.toString('hex', 0, OBJECT_ID_BYTES),
    operation: header.readInt32BE(OBJECT_ID_BYTES),
    hash: header.toString('hex', OBJECT_ID_BYTES + 4),
  });
  if (method.loggedIn) budget.limits = limits.afterLogin;
  const args: Argument[] = [];
  for (const code of method.parameters) {
    const size = PRIMITIVE_SIZES.get(code);
    args.push(size === undefined ? yield* reader.value() : readPrimitive(code, yield* reader.blockData(size), 0));
  }
  reader.checkBlockIsRead();
  return { method, args };
}

/** Reads the client's greeting, and returns the protocol it asks for. Fails at the first wrong byte. */
export function* readGreeting(input: Input): Parser<number> {
  for (const expected of MAGIC) {
    yield* input.wait(1);
    if (input.u8() !== expected) throw new StreamError('Not JRMP');
  }
  yield* input.wait(3);
  if (input.u16() > 2) throw new StreamError('Unknown version of JRMP');
  return input.u8();
}

/** Skips the host and port that the client believes it has. */
export function* skipEndpoint(input: Input): Parser<void> {
  yield* input.wait(2);
  const length = input.u16();
  if (length > 1024) throw new StreamError('The host name is too long');
  yield* input.wait(length + 4);
  input.bytes(length + 4);
}

export function encodeReturn(result: Result, maxBytes: number): Buffer | Promise<Buffer> {
  const output = new Output(maxBytes).u8(Message.RETURN);
  const writer = new ObjectWriter(output);
  if (typeof result === 'boolean') {
    writer.write(result ? RETURNS_TRUE : RETURNS_FALSE);
  } else {
    writer.write(RETURNS_VALUE);
    if (typeof result === 'function') return result(writer).then(() => output.toBuffer());
    if (result !== undefined) writer.write(result);
  }
  return output.toBuffer();
}

export function encodeThrow({ exception }: Thrown): Buffer {
  const output = new Output().u8(Message.RETURN);
  const writer = new ObjectWriter(output);
  writer.write(THROWS);
  writer.write(exception);
  return output.toBuffer();
}

import { builtin } from '../builtins.js';
import { defineClass } from '../serialization/define.js';
import { EXCEPTION, javaThrowable, THROWABLE } from '../serialization/jdk.js';
import type { JavaClass, JavaObject, JavaPrimitive, JavaValue } from '../serialization/model.js';
import { Output } from '../serialization/output.js';
import type { ObjectWriter } from '../serialization/writer.js';

/** The socket that a call came on. */
export interface Peer {
  readonly remoteAddress: string;
  readonly localAddress: string;
  readonly secure: boolean;
  /** Aborts when the socket closes. */
  readonly closed: AbortSignal;
}

export interface CallHeader {
  /** The 22 bytes of an ObjID, in hex. */
  readonly objectId: string;
  /** A number for the registry and the garbage collector; -1 where the hash names the method. */
  readonly operation: number;
  readonly hash: string;
}

export type Argument = JavaValue | JavaPrimitive;

/** A value, a primitive boolean, nothing, or a function that writes a large value bit by bit. */
export type Result = JavaValue | boolean | void | ((writer: ObjectWriter) => Promise<void>);

export interface Method {
  /** One letter for each parameter: a primitive's, or L. A call has no length, so only this tells where it ends. */
  readonly parameters: string;
  /** The call proves a login, which widens the limits on it and its socket. */
  readonly loggedIn?: boolean;
  run(args: Argument[]): Result | Promise<Result>;
}

/** Finds the method of a call. If it throws, the arguments go unread and the socket closes after the answer. */
export type Dispatcher = (header: CallHeader, peer: Peer) => Method;

/** Makes a call end in this exception on the client. */
export class Thrown extends Error {
  readonly exception: JavaObject;

  constructor(type: JavaClass, message: string, fields?: JavaObject['fields']) {
    super(message);
    this.exception = javaThrowable(type, message, fields);
  }
}

export const IO_EXCEPTION = defineClass('java.io.IOException', 0x6c8073646525f0abn, { parent: EXCEPTION });
const REMOTE_EXCEPTION = defineClass('java.rmi.RemoteException', 0xb88c9d4edee47a22n, {
  parent: IO_EXCEPTION,
  fields: { detail: THROWABLE.name },
});
const remote = { parent: REMOTE_EXCEPTION };
export const NO_SUCH_OBJECT = defineClass('java.rmi.NoSuchObjectException', 0x5bdcd18c01045019n, remote);
export const ACCESS_EXCEPTION = defineClass('java.rmi.AccessException', 0x57a31f0978c5d8c8n, remote);
export const UNMARSHAL_EXCEPTION = defineClass('java.rmi.UnmarshalException', 0x083faa3abfe9087an, remote);

/** The hash by which RMI names a method, given its name and JVM descriptor. */
export function methodHash(nameAndDescriptor: string): string {
  const digest = builtin('node:crypto')
    .createHash('sha1')
    .update(new Output().utf(nameAndDescriptor).toBuffer())
    .digest();
  return digest.subarray(0, 8).reverse().toString('hex');
}

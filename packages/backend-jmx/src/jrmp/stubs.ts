import { builtin } from '../builtins.js';
import { defineClass } from '../serialization/define.js';
import { JavaObject, type JavaClass } from '../serialization/model.js';
import { Output } from '../serialization/output.js';

export const OBJECT_ID_BYTES = 22;

const REMOTE_OBJECT = defineClass('java.rmi.server.RemoteObject', 0xd361b4910c61331en, { custom: true });
const REMOTE_STUB = defineClass('java.rmi.server.RemoteStub', 0xe9fedcc98be1651an, { parent: REMOTE_OBJECT });
const TLS_FACTORY = defineClass('javax.rmi.ssl.SslRMIClientSocketFactory', 0x8caab4bb8185250fn);

/** Where a stub tells its client to dial. */
export interface Endpoint {
  readonly host: string;
  readonly port: number;
  readonly tls: boolean;
}

/** After a login, the id of its object is the only credential, so all of it is random. */
export function newObjectId(): string {
  return builtin('node:crypto').randomBytes(OBJECT_ID_BYTES).toString('hex');
}

export function defineStub(name: string): JavaClass {
  return defineClass(name, 2n, { parent: REMOTE_STUB });
}

export function javaStub(type: JavaClass, objectId: string, { host, port, tls }: Endpoint): JavaObject {
  // The zero tells the client that we want no acknowledgement.
  const target = new Output().bytes(Buffer.from(objectId, 'hex')).u8(0).toBuffer();
  const address = new Output().utf('UnicastRef2').u8(Number(tls)).utf(host).i32(port).toBuffer();
  const reference = tls ? [address, new JavaObject(TLS_FACTORY), target] : [Buffer.concat([address, target])];
  return new JavaObject(type, {}, [reference]);
}

import { arrayOf, defineClass, STRING } from '../serialization/define.js';
import { EXCEPTION } from '../serialization/jdk.js';
import { JavaObject } from '../serialization/model.js';
import { ACCESS_EXCEPTION, Thrown, UNMARSHAL_EXCEPTION, type CallHeader, type Method } from './calls.js';

// The two objects that every RMI server has at fixed ids.

export const REGISTRY_ID = '0'.repeat(44);
export const COLLECTOR_ID = `${'0'.repeat(15)}2${'0'.repeat(28)}`;

const REGISTRY_HASH = '44154dc9d4e63bdf';
const COLLECTOR_HASH = 'f6b6898d8bf28643';
const LEASE_MS = 600_000;

const NOT_BOUND = defineClass('java.rmi.NotBoundException', 0xe637f9a72d7c3afbn, { parent: EXCEPTION });
const LEASE = defineClass('java.rmi.dgc.Lease', 0xb0b5e2660c4adc34n, {
  fields: { value: 'J', vmid: 'java.rmi.dgc.VMID' },
});

export function unknownMethod(): Thrown {
  return new Thrown(UNMARSHAL_EXCEPTION, 'unrecognized method hash: method not supported by remote object');
}

/** A registry with one binding, which no client may change. */
export function registryMethod({ operation, hash }: CallHeader, name: string, stub: () => JavaObject): Method {
  if (hash !== REGISTRY_HASH) throw unknownMethod();
  if (operation === 1) return { parameters: '', run: () => arrayOf(STRING, [name]) };
  if (operation !== 2) throw new Thrown(ACCESS_EXCEPTION, 'This registry cannot be changed');
  return {
    parameters: 'L',
    run([wanted]) {
      if (wanted !== name) throw new Thrown(NOT_BOUND, `Only ${name} is bound here`);
      return stub();
    },
  };
}

/** Distributed garbage collection. Leases are granted and forgotten, since logins expire on their own. */
export function collectorMethod({ operation, hash }: CallHeader): Method {
  if (hash === COLLECTOR_HASH && operation === 0) return { parameters: 'LJLZ', run() {} };
  if (hash === COLLECTOR_HASH && operation === 1) {
    return { parameters: 'LJL', run: () => new JavaObject(LEASE, { value: LEASE_MS }) };
  }
  throw unknownMethod();
}

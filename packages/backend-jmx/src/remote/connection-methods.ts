import { TimeSlice } from '@vibe/api';
import { JmxError } from '../errors.js';
import type { Argument, Peer, Result } from '../jrmp/calls.js';
import type { ObjectName } from '../names/object-name.js';
import { arrayOf } from '../serialization/define.js';
import { javaInteger, javaList, javaSetOfSize } from '../serialization/jdk.js';
import { JavaObject } from '../serialization/model.js';
import type { Budget } from '../serialization/reader.js';
import type { MBeanNotification } from '../server/bean.js';
import type { AttributeResult, MBeanConnection } from '../server/connection.js';
import { javaTypeName, type MBeanValue } from '../server/types.js';
import * as classes from './classes.js';
import { compileFilter } from './filters.js';
import { asElements, asName, asNameText, asString, fromJava, isA, unbox, unexpected, unmarshal } from './from-java.js';
import { isInstanceOf, javaInfo } from './info.js';
import type { Login } from './logins.js';
import { select } from './query.js';
import { signature, Type } from './signatures.js';
import { javaName, javaStrings, toJava } from './to-java.js';

// The methods of javax.management.remote.rmi.RMIConnection.

const MAX_BULK = 1000;

export interface Context {
  readonly login: Login;
  readonly connection: MBeanConnection;
  readonly peer: Peer;
  /** For the streams inside the arguments. */
  readonly budget: Budget;
}

type Handler = (context: Context, ...args: Argument[]) => Result | Promise<Result>;

export const CONNECTION_METHODS = new Map<string, { parameters: string; handler: Handler }>();

function method(name: string, parameters: string[], returns: string, handler: Handler): void {
  const { hash, parameters: letters } = signature(name, parameters, returns);
  CONNECTION_METHODS.set(hash, { parameters: letters, handler });
}

/** A method whose last parameter would let the client act as another user. */
function delegable(name: string, parameters: string[], returns: string, handler: Handler): void {
  method(name, [...parameters, Type.subject], returns, (context, ...args) => {
    refuseDelegation(args[parameters.length]);
    return handler(context, ...args);
  });
}

function refuseDelegation(subject: Argument | undefined): void {
  if (subject !== null) throw new JmxError('ACCESS_DENIED', 'Access denied: subject delegation is not supported');
}

function refused(name: string, parameters: string[], returns: string): void {
  delegable(name, parameters, returns, () => {
    throw new JmxError('ACCESS_DENIED', `Access denied: no client may call this form of ${name}`);
  });
}

const { name: NAME, string: STRING, marshalled: MARSHALLED } = Type;
const STRINGS = `[${STRING}`;

method('getConnectionId', [], STRING, ({ login }) => login.connectionId);
method('close', [], 'V', ({ login }) => login.close());

delegable('getDefaultDomain', [], STRING, ({ connection }) => connection.defaultDomain);
delegable('getDomains', [], STRINGS, ({ connection }) => javaStrings(connection.getDomains()));
delegable('getMBeanCount', [], Type.integer, ({ connection }) => javaInteger(connection.getMBeanCount()));
delegable('isRegistered', [NAME], 'Z', ({ connection }, name) => connection.isRegistered(asName(name)));
delegable('getObjectInstance', [NAME], Type.instance, ({ connection }, wanted) => {
  const name = asName(wanted);
  return javaInstance(name, connection.peekMBeanInfo(name).className);
});
delegable('getMBeanInfo', [NAME], Type.info, async ({ connection }, name) =>
  javaInfo(await connection.getMBeanInfo(asName(name))),
);
delegable('isInstanceOf', [NAME, STRING], 'Z', ({ connection }, name, className) =>
  isInstanceOf(connection.peekMBeanInfo(asName(name)), asString(className)),
);

delegable('queryNames', [NAME, MARSHALLED], Type.set, async (context, pattern, query) =>
  largeSet(await find(context, pattern, query), javaName),
);
delegable('queryMBeans', [NAME, MARSHALLED], Type.set, async (context, pattern, query) =>
  largeSet(await find(context, pattern, query), (name) => javaInstance(name, classNameOf(context.connection, name))),
);

delegable('getAttribute', [NAME, STRING], Type.object, async ({ connection }, name, attribute) => {
  const result = (await connection.getAttributes(asNameText(name), [asString(attribute)]))[0]!;
  if (result.error) throw result.error;
  return toJava(result.type, result.value);
});
delegable('getAttributes', [NAME, STRINGS], Type.attributeList, async ({ connection }, name, attributes) =>
  attributeList(await connection.getAttributes(asNameText(name), [...new Set(bulk(attributes).map(asString))])),
);
delegable('setAttribute', [NAME, MARSHALLED], 'V', ({ connection, budget }, name, marshalled) =>
  connection.setAttribute(asName(name), ...readAttribute(unmarshal(marshalled, budget), budget)),
);
delegable(
  'setAttributes',
  [NAME, MARSHALLED],
  Type.attributeList,
  async ({ connection, budget }, wanted, marshalled) => {
    const name = asName(wanted);
    const written: string[] = [];
    for (const attribute of bulk(unmarshal(marshalled, budget))) {
      try {
        const [key, value] = readAttribute(attribute, budget);
        await connection.setAttribute(name, key, value);
        written.push(key);
      } catch (error) {
        // An entry that fails is left out of the answer, but these are not the entry's fault.
        if (!(error instanceof JmxError) || ['ACCESS_DENIED', 'INSTANCE_NOT_FOUND'].includes(error.kind)) throw error;
      }
    }
    return attributeList(await connection.getAttributes(name, written));
  },
);
delegable(
  'invoke',
  [NAME, STRING, MARSHALLED, STRINGS],
  Type.object,
  async (context, name, operation, marshalled, types) => {
    const { connection, budget } = context;
    const args = bulk(unmarshal(marshalled, budget)).map((argument) => fromJava(argument, budget));
    const wanted = types === null ? undefined : bulk(types).map(asString);
    const { type, value } = await connection.invoke(asName(name), asString(operation), args, wanted);
    return type === 'void' ? null : toJava(type, value);
  },
);

method(
  'addNotificationListeners',
  [`[${NAME}`, `[${MARSHALLED}`, `[${Type.subject}`],
  `[${Type.integer}`,
  async (context, javaNames, marshalled, subjects) => {
    const { connection, budget, login, peer } = context;
    bulk(subjects).forEach(refuseDelegation);
    const filters = bulk(marshalled);
    const names = bulk(javaNames).map(asName);
    await login.inbox.catchUp(names, peer.closed);
    const wanted = names.map((name, i) => {
      if (!connection.peekMBeanInfo(name).notifications) {
        throw new JmxError('INVALID_ARGUMENT', `The MBean ${String(name)} sends no notifications`);
      }
      // Asks the access rules. The listening itself is shared by all logins.
      connection.addListener(name, () => {}).release();
      return { name, accepts: compileFilter(unmarshal(filters[i], budget)) };
    });
    return arrayOf('java.lang.Integer', login.inbox.add(wanted).map(javaInteger));
  },
);
delegable('removeNotificationListeners', [NAME, `[${Type.integer}`], 'V', ({ connection, login }, wanted, ids) => {
  const name = asName(wanted);
  if (!connection.isRegistered(name)) throw new JmxError('INSTANCE_NOT_FOUND', String(name));
  login.inbox.remove(
    name,
    bulk(ids).map((id) => Number(unbox(id))),
  );
});
method('fetchNotifications', ['J', 'I', 'J'], Type.notifications, async ({ login, peer }, from, max, timeout) => {
  const batch = await login.inbox.fetch(Number(from), Number(max), Number(timeout), peer.closed);
  if (!batch) return null;
  const targeted = batch.notifications.map(
    ({ id, notification }) =>
      new JavaObject(classes.TARGETED_NOTIFICATION, { id: javaInteger(id), notif: javaNotification(notification) }),
  );
  return new JavaObject(classes.NOTIFICATION_RESULT, {
    earliestSequenceNumber: batch.earliest,
    nextSequenceNumber: batch.next,
    targetedNotifications: arrayOf(classes.TARGETED_NOTIFICATION.name, targeted),
  });
});

refused('unregisterMBean', [NAME], 'V');
refused('createMBean', [STRING, NAME], Type.instance);
refused('createMBean', [STRING, NAME, NAME], Type.instance);
refused('createMBean', [STRING, NAME, MARSHALLED, STRINGS], Type.instance);
refused('createMBean', [STRING, NAME, NAME, MARSHALLED, STRINGS], Type.instance);
refused('addNotificationListener', [NAME, NAME, MARSHALLED, MARSHALLED], 'V');
refused('removeNotificationListener', [NAME, NAME], 'V');
refused('removeNotificationListener', [NAME, NAME, MARSHALLED, MARSHALLED], 'V');

function bulk(list: Argument): Argument[] {
  const elements = list === null ? [] : asElements(list);
  if (elements.length > MAX_BULK) throw new JmxError('INVALID_ARGUMENT', `A list has over ${MAX_BULK} entries`);
  return elements;
}

async function find({ connection, budget }: Context, pattern: Argument, marshalled: Argument): Promise<ObjectName[]> {
  const query = unmarshal(marshalled, budget);
  const names = await connection.queryNames(pattern === null ? undefined : asName(pattern));
  return query === null ? names : select(connection, names, query);
}

function largeSet(names: ObjectName[], convert: (name: ObjectName) => JavaObject): Result {
  return async (writer) => {
    const slice = new TimeSlice();
    writer.begin(javaSetOfSize(names.length));
    for (const name of names) {
      writer.writeOnce(convert(name));
      if (slice.isOver()) await slice.next();
    }
    writer.end();
  };
}

function classNameOf(connection: MBeanConnection, name: ObjectName): string | null {
  try {
    return connection.peekMBeanInfo(name).className;
  } catch {
    // The bean left while the answer was being written. A JVM gives null here too.
    return null;
  }
}

function javaInstance(name: ObjectName, className: string | null): JavaObject {
  return new JavaObject(classes.OBJECT_INSTANCE, { className, name: javaName(name) });
}

function readAttribute(attribute: Argument, budget: Budget): [string, MBeanValue] {
  if (!isA(attribute, classes.ATTRIBUTE.name)) throw unexpected(attribute, 'an Attribute');
  const name = asString(attribute.fields.name);
  try {
    return [name, fromJava(attribute.fields.value, budget)];
  } catch (error) {
    throw error instanceof JmxError ? new JmxError('INVALID_ATTRIBUTE_VALUE', error.message) : error;
  }
}

function attributeList(results: AttributeResult[]): JavaObject {
  const attributes = results.flatMap((result) =>
    result.error
      ? []
      : new JavaObject(classes.ATTRIBUTE, { name: result.name, value: toJava(result.type, result.value) }),
  );
  return javaList(attributes, classes.ATTRIBUTE_LIST);
}

function javaNotification(notification: MBeanNotification): JavaObject {
  const { source, type, message, sequenceNumber, time, userData, change, mbeanName } = notification;
  const fields = {
    sequenceNumber,
    timeStamp: time,
    message,
    source: javaName(source),
    type,
    userData: toJava('any', userData),
  };
  if (mbeanName) return new JavaObject(classes.SERVER_NOTIFICATION, { ...fields, objectName: javaName(mbeanName) });
  if (!change) return new JavaObject(classes.NOTIFICATION, fields);
  return new JavaObject(classes.CHANGE_NOTIFICATION, {
    ...fields,
    attributeName: change.attribute,
    attributeType: javaTypeName(change.type),
    oldValue: toJava(change.type, change.oldValue),
    newValue: toJava(change.type, change.newValue),
  });
}

import { arrayOf, OBJECT } from '../serialization/define.js';
import { JavaObject, type Content } from '../serialization/model.js';
import { ATTRIBUTE_CHANGE } from '../server/bean.js';
import type { MBeanAttributeInfo, MBeanInfo, MBeanNotificationInfo, MBeanOperationInfo } from '../server/bean.js';
import { REGISTERED } from '../server/delegate.js';
import { javaTypeName } from '../server/types.js';
import * as classes from './classes.js';
import { javaStrings } from './to-java.js';

const IMPACTS = { read: 0, write: 1, both: 2, unknown: 3 };
const EMITTER_INTERFACES = ['javax.management.NotificationBroadcaster', 'javax.management.NotificationEmitter'];

export function isInstanceOf(info: MBeanInfo, className: string): boolean {
  const common = [info.className, OBJECT, 'javax.management.DynamicMBean'];
  return [...common, ...(info.interfaces ?? []), ...(info.notifications ? EMITTER_INTERFACES : [])].includes(className);
}

export function javaInfo(info: MBeanInfo): JavaObject {
  return new JavaObject(classes.MBEAN_INFO, {
    className: info.className,
    description: info.description ?? info.className,
    attributes: arrayOf(classes.ATTRIBUTE_INFO.name, info.attributes.map(attributeInfo)),
    constructors: arrayOf(classes.CONSTRUCTOR_INFO_NAME, []),
    operations: arrayOf(classes.OPERATION_INFO.name, (info.operations ?? []).map(operationInfo)),
    notifications: arrayOf(classes.NOTIFICATION_INFO.name, (info.notifications ?? []).map(notificationInfo)),
  });
}

function feature({ name, description }: { name: string; description?: string }): JavaObject['fields'] {
  return { name, description: description ?? name };
}

function attributeInfo(attribute: MBeanAttributeInfo): JavaObject {
  const { type, nullable, readable = true, writable = false, unit, monotonic } = attribute;
  const fields = {
    ...feature(attribute),
    isRead: readable,
    isWrite: writable,
    attributeType: javaTypeName(type, nullable),
  };
  // The names that javax.management.Descriptor gives these facts.
  const facts = { ...(monotonic && { metricType: 'counter' }), ...(unit && { units: unit }) };
  return new JavaObject(classes.ATTRIBUTE_INFO, fields, [descriptor(facts)]);
}

function descriptor(facts: Record<string, string>): Content[] {
  return [Buffer.of(1), javaStrings(Object.keys(facts)), arrayOf(OBJECT, Object.values(facts))];
}

function operationInfo(operation: MBeanOperationInfo): JavaObject {
  const parameters = operation.parameters.map(
    (parameter) =>
      new JavaObject(classes.PARAMETER_INFO, { ...feature(parameter), type: javaTypeName(parameter.type) }),
  );
  return new JavaObject(classes.OPERATION_INFO, {
    ...feature(operation),
    impact: IMPACTS[operation.impact ?? 'unknown'],
    signature: arrayOf(classes.PARAMETER_INFO.name, parameters),
    type: javaTypeName(operation.returns),
  });
}

function notificationInfo({ types, description }: MBeanNotificationInfo): JavaObject {
  let type = classes.NOTIFICATION;
  if (types.includes(ATTRIBUTE_CHANGE)) type = classes.CHANGE_NOTIFICATION;
  if (types.includes(REGISTERED)) type = classes.SERVER_NOTIFICATION;
  return new JavaObject(classes.NOTIFICATION_INFO, {
    ...feature({ name: type.name, description }),
    types: javaStrings(types),
  });
}

import { defineClass, OBJECT, STRING } from '../serialization/define.js';
import { ARRAY_LIST } from '../serialization/jdk.js';

// The classes of javax.management that we send. A UID and a list of fields are fixed by the JMX specification.

const JMX = 'javax.management';

export const OBJECT_NAME = defineClass(`${JMX}.ObjectName`, 0x0f03a71beb6d15cfn, { custom: true });
export const OBJECT_INSTANCE = defineClass(`${JMX}.ObjectInstance`, 0xc71a0acfad287b76n, {
  fields: { className: STRING, name: OBJECT_NAME.name },
});
export const ATTRIBUTE = defineClass(`${JMX}.Attribute`, 0x2279b907538b3b0en, {
  fields: { name: STRING, value: OBJECT },
});
export const ATTRIBUTE_LIST = defineClass(`${JMX}.AttributeList`, 0xc76b48181b48606cn, { parent: ARRAY_LIST });

const FEATURE_INFO = defineClass(`${JMX}.MBeanFeatureInfo`, 0x36db75dcc2c15521n, {
  custom: true,
  fields: { description: STRING, name: STRING },
});
export const ATTRIBUTE_INFO = defineClass(`${JMX}.MBeanAttributeInfo`, 0x77f8293b6a2944d8n, {
  parent: FEATURE_INFO,
  fields: { is: 'Z', isRead: 'Z', isWrite: 'Z', attributeType: STRING },
});
export const PARAMETER_INFO = defineClass(`${JMX}.MBeanParameterInfo`, 0x6725f5acd97b3602n, {
  parent: FEATURE_INFO,
  fields: { type: STRING },
});
export const OPERATION_INFO = defineClass(`${JMX}.MBeanOperationInfo`, 0xaa40472295fe839en, {
  parent: FEATURE_INFO,
  fields: { impact: 'I', signature: `${PARAMETER_INFO.name}[]`, type: STRING },
});
export const NOTIFICATION_INFO = defineClass(`${JMX}.MBeanNotificationInfo`, 0xca09baa9dd73fd48n, {
  parent: FEATURE_INFO,
  fields: { types: `${STRING}[]` },
});
export const CONSTRUCTOR_INFO_NAME = `${JMX}.MBeanConstructorInfo`;
export const MBEAN_INFO = defineClass(`${JMX}.MBeanInfo`, 0xa6795e2f085689c9n, {
  custom: true,
  fields: {
    attributes: `${ATTRIBUTE_INFO.name}[]`,
    className: STRING,
    constructors: `${CONSTRUCTOR_INFO_NAME}[]`,
    description: STRING,
    notifications: `${NOTIFICATION_INFO.name}[]`,
    operations: `${OPERATION_INFO.name}[]`,
  },
});

const OPEN_TYPE = defineClass(`${JMX}.openmbean.OpenType`, 0x80641a91e9eade3cn, {
  fields: { className: STRING, description: STRING, typeName: STRING },
});
export const SIMPLE_TYPE = defineClass(`${JMX}.openmbean.SimpleType`, 0x1ebf4ff8dc657827n, { parent: OPEN_TYPE });
export const ARRAY_TYPE = defineClass(`${JMX}.openmbean.ArrayType`, 0x09ffbef62721878an, {
  parent: OPEN_TYPE,
  fields: { dimension: 'I', primitiveArray: 'Z', elementType: OPEN_TYPE.name },
});
export const COMPOSITE_TYPE = defineClass(`${JMX}.openmbean.CompositeType`, 0xb58746eb5a079f42n, {
  parent: OPEN_TYPE,
  fields: { nameToDescription: 'java.util.TreeMap', nameToType: 'java.util.TreeMap' },
});
export const TABULAR_TYPE = defineClass(`${JMX}.openmbean.TabularType`, 0x5af4bda1c4d6063dn, {
  parent: OPEN_TYPE,
  fields: { indexNames: 'java.util.List', rowType: COMPOSITE_TYPE.name },
});
export const COMPOSITE_DATA = defineClass(`${JMX}.openmbean.CompositeDataSupport`, 0x6f12361ad2285a64n, {
  fields: { compositeType: COMPOSITE_TYPE.name, contents: 'java.util.SortedMap' },
});
export const TABULAR_DATA = defineClass(`${JMX}.openmbean.TabularDataSupport`, 0x4f620ea86b971743n, {
  fields: { dataMap: 'java.util.Map', tabularType: TABULAR_TYPE.name },
});

export const NOTIFICATION = defineClass(`${JMX}.Notification`, 0x97b17a196c1d108bn, {
  parent: defineClass('java.util.EventObject', 0x4c8d094e186d7da8n),
  custom: true,
  fields: { sequenceNumber: 'J', timeStamp: 'J', message: STRING, source: OBJECT, type: STRING, userData: OBJECT },
});
export const CHANGE_NOTIFICATION = defineClass(`${JMX}.AttributeChangeNotification`, 0x076d53c940b0bf76n, {
  parent: NOTIFICATION,
  fields: { attributeName: STRING, attributeType: STRING, newValue: OBJECT, oldValue: OBJECT },
});
export const SERVER_NOTIFICATION = defineClass(`${JMX}.MBeanServerNotification`, 0x27eb4d0be446108dn, {
  parent: NOTIFICATION,
  fields: { objectName: OBJECT_NAME.name },
});
export const TARGETED_NOTIFICATION = defineClass(`${JMX}.remote.TargetedNotification`, 0x6a8719773c45aa3en, {
  fields: { id: 'java.lang.Integer', notif: NOTIFICATION.name },
});
export const NOTIFICATION_RESULT = defineClass(`${JMX}.remote.NotificationResult`, 0x108a1ffe5c2b064fn, {
  fields: {
    earliestSequenceNumber: 'J',
    nextSequenceNumber: 'J',
    targetedNotifications: `${TARGETED_NOTIFICATION.name}[]`,
  },
});

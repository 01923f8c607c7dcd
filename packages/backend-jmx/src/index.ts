/// <reference lib="esnext.disposable" preserve="true" />
export { JmxBackend } from './backend.js';
export type { JmxBackendBuilder } from './builder.js';
export { JmxError, type JmxErrorKind } from './errors.js';
export type { GuardedEndpoint, GuardedHandler, GuardOptions, HttpHandler } from './http/types.js';
export { ObjectName } from './names/object-name.js';
export type { JmxCaller, JmxRole } from './server/access.js';
export type {
  AttributeChange,
  MBean,
  MBeanAttributeInfo,
  MBeanInfo,
  MBeanNotification,
  MBeanNotificationInfo,
  MBeanOperationInfo,
  MBeanParameterInfo,
  MBeanRegistration,
} from './server/bean.js';
export type { AttributeResult, MBeanConnection, MBeanSubscription, TypedValue } from './server/connection.js';
export { MBeanServer } from './server/mbean-server.js';
export type { CollectionType, CompositeType, ElementType, MBeanType, MBeanValue, TableType } from './server/types.js';

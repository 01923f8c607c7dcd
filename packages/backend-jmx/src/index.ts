/// <reference lib="esnext.disposable" preserve="true" />
export { JmxBackend, type JmxBackendBuilder } from './backend.js';
export { JmxError, type JmxErrorKind } from './errors.js';
export type {
  GuardedEndpoint,
  GuardedHandler,
  GuardedPort,
  GuardOptions,
  HttpHandler,
  MountableHandler,
} from './http/types.js';
export { Assemblers, type Assembler } from './managed/assemblers.js';
export type { AutodetectOptions } from './managed/autodetect.js';
export {
  ManagedAttribute,
  ManagedOperation,
  ManagedResource,
  type ManagedMemberDecorator,
} from './managed/decorators.js';
export type {
  AttributeDescription,
  ManagedAttributeOptions,
  ManagedDescription,
  ManagedOperationOptions,
  ManagedResourceOptions,
  OperationDescription,
} from './managed/description.js';
export type { MBeanExporterOptions } from './managed/exporter-options.js';
export { MBeanExporter, type MBeanExporterListener } from './managed/exporter.js';
export type { NotificationPublisher } from './managed/managed-bean.js';
export { Naming, type NamingStrategy } from './managed/naming.js';
export type { NotificationListener, NotificationListenerOptions } from './managed/notification-route.js';
export { LogLevelsBean, type LeveledLogger } from './managed/ready/log-levels.js';
export { ReflectionBean } from './managed/ready/reflection.js';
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
export type { AttributeResult, MBeanConnection, TypedValue } from './server/connection.js';
export { MBeanServer } from './server/mbean-server.js';
export type { CollectionType, CompositeType, ElementType, MBeanType, MBeanValue, TableType } from './server/types.js';

import { methodHash } from '../jrmp/calls.js';

export const Type = {
  object: 'Ljava/lang/Object;',
  string: 'Ljava/lang/String;',
  integer: 'Ljava/lang/Integer;',
  set: 'Ljava/util/Set;',
  marshalled: 'Ljava/rmi/MarshalledObject;',
  subject: 'Ljavax/security/auth/Subject;',
  name: 'Ljavax/management/ObjectName;',
  instance: 'Ljavax/management/ObjectInstance;',
  attributeList: 'Ljavax/management/AttributeList;',
  info: 'Ljavax/management/MBeanInfo;',
  notifications: 'Ljavax/management/remote/NotificationResult;',
  connection: 'Ljavax/management/remote/rmi/RMIConnection;',
} as const;

/** How a call to a method is recognised and read, given the JVM descriptors of its parameters and result. */
export function signature(name: string, parameters: readonly string[], returns: string) {
  return {
    hash: methodHash(`${name}(${parameters.join('')})${returns}`),
    parameters: parameters.map((type) => (type.length === 1 ? type : 'L')).join(''),
  };
}

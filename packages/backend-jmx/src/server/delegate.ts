import { hostname } from 'node:os';
import { ObjectName } from '../names/object-name.js';
import type { MBean, MBeanInfo } from './bean.js';

export const DELEGATE_NAME = ObjectName.parse('JMImplementation:type=MBeanServerDelegate');
export const REGISTERED = 'JMX.mbean.registered';
export const UNREGISTERED = 'JMX.mbean.unregistered';

/** The bean that stands for the server itself, and tells clients of the others coming and going. */
export function createDelegate(): MBean {
  const values: Record<string, string> = {
    MBeanServerId: `${hostname()}_${Date.now()}`,
    SpecificationName: 'Java Management Extensions',
    SpecificationVersion: '1.4',
    SpecificationVendor: 'Oracle Corporation',
    ImplementationName: '@vibe/backend-jmx',
    ImplementationVersion: `Node.js ${process.versions.node}`,
    ImplementationVendor: 'Vibe',
  };
  const info: MBeanInfo = {
    className: 'javax.management.MBeanServerDelegate',
    description: 'The MBean server itself',
    attributes: Object.keys(values).map((name) => ({ name, type: 'string' })),
    notifications: [{ types: [UNREGISTERED, REGISTERED], description: 'An MBean came or went' }],
    interfaces: ['javax.management.MBeanServerDelegateMBean'],
  };
  return { getMBeanInfo: () => info, getAttribute: (name) => values[name] };
}

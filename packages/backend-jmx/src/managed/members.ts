import { toMilliseconds } from '@vibe/api';
import { invalid, messageOf } from '../errors.js';
import type { MBeanAttributeInfo, MBeanOperationInfo, MBeanParameterInfo } from '../server/bean.js';
import { expand, type MBeanType, type MBeanValue } from '../server/types.js';
import type { AttributeDescription, OperationDescription } from './description.js';
import { assign, findProperty } from './objects.js';
import { checkReadable, isMethod, isSetter, parameterCount, valueOf } from './parameters.js';

export const RESOURCE_OPTIONS = ['objectName', 'description', 'notifications', 'restricted'];
const ATTRIBUTE_OPTIONS = ['description', 'type', 'unit', 'writable', 'cacheFor', 'get', 'set'];
const OPERATION_OPTIONS = ['description', 'parameters', 'returns', 'impact', 'invoke'];

/** An attribute's description, checked and tied to its object. */
export interface BoundAttribute {
  readonly info: MBeanAttributeInfo;
  readonly isTyped: boolean;
  readonly cacheMs: number | undefined;
  readonly get: () => unknown;
  readonly set: (value: MBeanValue) => unknown;
}

export interface BoundOperation {
  readonly info: MBeanOperationInfo;
  readonly invoke: (args: MBeanValue[]) => unknown;
}

/** For a method of which only the number of parameters is known. */
export function unknownParameters(count: number): MBeanParameterInfo[] {
  return Array.from({ length: count }, (_, i) => ({ name: `p${i + 1}`, type: 'any' }));
}

/** JavaScript has no compiler to catch `writeable`, which would otherwise be ignored in silence. */
export function checkOptions(what: string, options: unknown, known: readonly string[]): void {
  if (typeof options !== 'object' || options === null) throw invalid(`${what} takes an object of options, such as {}.`);
  const unknown = Object.keys(options).find((key) => !known.includes(key));
  if (unknown) throw invalid(`${what} has no option "${unknown}". It has ${known.join(', ')}.`);
}

function checkType(what: string, type: MBeanType): MBeanType {
  try {
    const expanded = expand(type);
    if (typeof expanded === 'string') return type;
    if (expanded.kind === 'composite') Object.values(expanded.items).forEach((item) => checkType(what, item));
    else checkType(what, expanded.kind === 'table' ? expanded.row : expanded.of);
    return type;
  } catch (cause) {
    throw invalid(`${what}: ${messageOf(cause)}`);
  }
}

export function attributeInfo(owner: string, name: string, described: AttributeDescription): MBeanAttributeInfo {
  const what = `The attribute ${name} of ${owner}`;
  checkOptions(what, described, ATTRIBUTE_OPTIONS);
  const { description, unit, type = 'any', writable = described.set !== undefined } = described;
  return { name, description, unit, type: checkType(what, type), writable };
}

export function operationInfo(
  owner: string,
  name: string,
  described: OperationDescription,
  arity = 0,
): MBeanOperationInfo {
  const what = `The operation ${name} of ${owner}`;
  checkOptions(what, described, OPERATION_OPTIONS);
  const { description, impact, returns = 'any' } = described;
  const parameters = (described.parameters ?? unknownParameters(arity)).map((parameter) => {
    if (typeof parameter?.name !== 'string')
      throw invalid(`${what} takes parameters like { name: 'keep', type: 'int' }.`);
    return { ...parameter, type: checkType(`${what}, in ${parameter.name}`, parameter.type) };
  });
  return { name, description, impact, parameters, returns: returns === 'void' ? returns : checkType(what, returns) };
}

export function bindAttribute(
  owner: string,
  object: object,
  name: string,
  described: AttributeDescription,
): BoundAttribute {
  const what = `The attribute ${name} of ${owner}`;
  const info = attributeInfo(owner, name, described);
  const property = findProperty(object, name);
  // `in` as well, as a proxy may have a property that it does not describe.
  const exists = property !== undefined || (name in object && !(name in Object.prototype));
  const isWriteOnly = property?.set
    ? !property.get
    : described.set !== undefined && isSetter(object, name, property?.value);
  const readable = described.get !== undefined || (exists && !isWriteOnly);
  if (!exists && !described.get && !described.set) {
    throw invalid(`${what} is no property of the object. Check its name, or describe it with get.`);
  }
  if (readable && !described.get) checkReadable(object, name, property?.value);
  const canAssign = property ? property.set || (property.writable && typeof property.value !== 'function') : exists;
  if (info.writable && !described.set && !canAssign) {
    throw invalid(`${what} is declared writable, but has no setter. Describe it with set.`);
  }
  if (!readable && !info.writable) throw invalid(`${what} has only a setter, so it needs writable: true.`);
  return {
    info: { ...info, readable },
    isTyped: described.type !== undefined,
    cacheMs: described.cacheFor === undefined ? undefined : toMilliseconds(described.cacheFor, `cacheFor of ${name}`),
    get: () => (described.get ? described.get(object) : valueOf(object, name, Reflect.get(object, name))),
    set: (value) => (described.set ? described.set(object, value) : assign(object, name, value)),
  };
}

export function bindOperation(
  owner: string,
  object: object,
  name: string,
  described: OperationDescription,
): BoundOperation {
  if (described?.invoke) {
    const info = operationInfo(owner, name, described, Math.max(described.invoke.length - 1, 0));
    return { info, invoke: (args) => described.invoke?.(object, ...args) };
  }
  const method: unknown = Reflect.get(object, name);
  if (!isMethod(method)) {
    throw invalid(
      `The operation ${name} of ${owner} is no method of the object. Check its name, or describe it with invoke.`,
    );
  }
  return {
    info: operationInfo(owner, name, described, parameterCount(object, name, method)),
    // Looked up at each call, so that a method which has been wrapped since is called as the application calls it.
    invoke: (args): unknown => Reflect.apply(Reflect.get(object, name) as () => unknown, object, args),
  };
}

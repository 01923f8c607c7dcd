import { isThenable, settlesWithin } from '@vibe/api/backend';
import { excerpt, JmxError, messageOf, type JmxErrorKind } from '../errors.js';
import type { MBean, MBeanInfo, MBeanOperationInfo } from './bean.js';
import type { AttributeResult, TypedValue } from './connection.js';
import { javaTypeName, type MBeanType, type MBeanValue } from './types.js';
import { conform, conformInput } from './values.js';

/** How long a getter or setter may take. An operation has no limit, as long work is what operations are for. */
const ATTRIBUTE_TIMEOUT_MS = 10_000;

/** Settles as `answer` does, or rejects once `timeoutMs` have passed. */
export async function withDeadline<T>(answer: PromiseLike<T>, timeoutMs = ATTRIBUTE_TIMEOUT_MS): Promise<T> {
  // A real promise, as some thenables do their work anew at each `then`.
  const promise = Promise.resolve(answer);
  if (await settlesWithin(promise, timeoutMs, false)) return promise;
  throw new Error(`No answer within ${timeoutMs / 1000} s`);
}

function failure(kind: JmxErrorKind, cause: unknown): JmxError {
  return new JmxError(kind, messageOf(cause), { cause });
}

export function currentInfo(bean: MBean): MBeanInfo {
  try {
    return bean.getMBeanInfo();
  } catch (cause) {
    throw failure('ATTRIBUTE_FAILED', cause);
  }
}

/** Makes no promise for a bean that refreshes at once. */
export function freshInfo(bean: MBean): MBeanInfo | Promise<MBeanInfo> {
  const fail = (cause: unknown): never => {
    throw failure('ATTRIBUTE_FAILED', cause);
  };
  try {
    const refreshed = bean.refresh?.();
    return isThenable(refreshed)
      ? withDeadline(refreshed)
          .then(() => bean.getMBeanInfo())
          .catch(fail)
      : bean.getMBeanInfo();
  } catch (cause) {
    return fail(cause);
  }
}

/** Never throws or rejects, and makes no promise for a getter that answers at once. */
export function readAttribute(bean: MBean, info: MBeanInfo, name: string): AttributeResult | Promise<AttributeResult> {
  const attribute = info.attributes.find((candidate) => candidate.name === name);
  if (!attribute || attribute.readable === false) {
    const fault = attribute ? 'Write-only attribute' : 'No such attribute';
    return { name, error: new JmxError('ATTRIBUTE_NOT_FOUND', `${fault}: ${excerpt(name)}`) };
  }
  const { type } = attribute;
  const succeed = (value: unknown): AttributeResult => ({ name, type, value: conform(type, value) });
  const fail = (cause: unknown): AttributeResult => ({ name, error: failure('ATTRIBUTE_FAILED', cause) });
  try {
    const value = bean.getAttribute(name);
    return isThenable(value) ? withDeadline(value).then(succeed).catch(fail) : succeed(value);
  } catch (cause) {
    return fail(cause);
  }
}

export async function writeAttribute(bean: MBean, name: string, value: unknown): Promise<void> {
  const attribute = (await freshInfo(bean)).attributes.find((candidate) => candidate.name === name);
  if (!attribute?.writable || !bean.setAttribute) {
    throw new JmxError('ATTRIBUTE_NOT_FOUND', `${attribute ? 'Read-only' : 'No such'} attribute: ${excerpt(name)}`);
  }
  const checked =
    attribute.nullable && value == null ? null : check('INVALID_ATTRIBUTE_VALUE', name, attribute.type, value);
  try {
    const written = bean.setAttribute(name, checked);
    if (isThenable(written)) await withDeadline(written);
  } catch (cause) {
    throw failure('ATTRIBUTE_FAILED', cause);
  }
}

export async function invokeOperation(
  bean: MBean,
  name: string,
  args: readonly unknown[],
  signature: readonly string[] | undefined,
): Promise<TypedValue<MBeanType | 'void'>> {
  const operation = findOperation(await freshInfo(bean), name, signature ?? args.length);
  const { parameters, returns } = operation;
  if (!bean.invoke) throw new JmxError('OPERATION_NOT_FOUND', `No such operation: ${excerpt(name)}`);
  if (args.length !== parameters.length) {
    throw new JmxError('INVALID_ARGUMENT', `${name} takes ${parameters.length} arguments, not ${args.length}`);
  }
  const checked = parameters.map((parameter, i) => check('INVALID_ARGUMENT', parameter.name, parameter.type, args[i]));
  try {
    const result = await bean.invoke(name, checked, operation);
    return { type: returns, value: returns === 'void' ? null : conform(returns, result) };
  } catch (cause) {
    throw failure('OPERATION_FAILED', cause);
  }
}

/** Picks an operation by the Java names of its parameters' types, boxed or not, or by their number. */
export function findOperation(info: MBeanInfo, name: string, wanted: readonly string[] | number): MBeanOperationInfo {
  const named = info.operations?.filter((operation) => operation.name === name) ?? [];
  if (named.length === 0) throw new JmxError('OPERATION_NOT_FOUND', `No such operation: ${excerpt(name)}`);
  const fits = ({ parameters }: MBeanOperationInfo): boolean =>
    typeof wanted === 'number'
      ? parameters.length === wanted
      : parameters.length === wanted.length &&
        parameters.every(({ type }, i) => wanted[i] === javaTypeName(type) || wanted[i] === javaTypeName(type, true));
  const [operation, ...others] = named.filter(fits);
  if (operation && others.length === 0) return operation;
  const forms = named.map(({ parameters }) => `${name}(${parameters.map(({ type }) => javaTypeName(type)).join(',')})`);
  const fault = operation ? 'Several operations fit, so give the signature' : 'No operation has that signature';
  throw new JmxError('OPERATION_NOT_FOUND', `${fault}. There is ${forms.join(' and ')}.`);
}

function check(kind: JmxErrorKind, name: string, type: MBeanType, value: unknown): MBeanValue {
  try {
    return conformInput(type, value);
  } catch (cause) {
    throw new JmxError(kind, `Invalid value for ${name}: ${messageOf(cause)}`);
  }
}

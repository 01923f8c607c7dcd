import { VibeError } from '@vibe/api';
import { isError } from './kinds.js';

/** Each way a request can fail, and the exception that a JVM throws for it. */
export const JAVA_CLASSES = {
  MALFORMED_NAME: 'javax.management.MalformedObjectNameException',
  INSTANCE_EXISTS: 'javax.management.InstanceAlreadyExistsException',
  INSTANCE_NOT_FOUND: 'javax.management.InstanceNotFoundException',
  ATTRIBUTE_NOT_FOUND: 'javax.management.AttributeNotFoundException',
  INVALID_ATTRIBUTE_VALUE: 'javax.management.InvalidAttributeValueException',
  LISTENER_NOT_FOUND: 'javax.management.ListenerNotFoundException',
  OPERATION_NOT_FOUND: 'javax.management.ReflectionException',
  OPERATION_FAILED: 'javax.management.MBeanException',
  ATTRIBUTE_FAILED: 'javax.management.RuntimeMBeanException',
  INVALID_ARGUMENT: 'java.lang.IllegalArgumentException',
  UNSUPPORTED: 'java.lang.UnsupportedOperationException',
  ACCESS_DENIED: 'java.lang.SecurityException',
} as const;

export type JmxErrorKind = keyof typeof JAVA_CLASSES;

/** A refused or failed request to the MBean server. Its `code` is `VIBE_JMX_` and its kind. */
export class JmxError extends VibeError {
  readonly kind: JmxErrorKind;

  constructor(kind: JmxErrorKind, message: string, options?: { readonly cause?: unknown }) {
    super(`VIBE_JMX_${kind}`, message, options);
    this.kind = kind;
  }

  /** The class of the exception that a Java client gets. */
  get javaClass(): string {
    return JAVA_CLASSES[this.kind];
  }
}

/** Whether a bean failed by throwing a `JmxError` of this kind. */
export function isCausedBy(error: JmxError | undefined, kind: JmxErrorKind): boolean {
  return error?.cause instanceof JmxError && error.cause.kind === kind;
}

/** The message of anything that was thrown, even of what cannot be turned into a string. */
export function messageOf(thrown: unknown): string {
  try {
    return String(isError(thrown) ? thrown.message : thrown);
  } catch {
    return 'An error that cannot be shown';
  }
}

/** Cuts a peer's or user's text to a length that suits an error message. */
export function excerpt(text: string): string {
  return JSON.stringify(text.length > 200 ? `${text.slice(0, 200)}…` : text);
}

/** A mistake in set-up. */
export function invalid(message: string, options?: { readonly cause?: unknown }): VibeError {
  return new VibeError('VIBE_INVALID_ARGUMENT', message, options);
}

import { JmxError, type JmxErrorKind } from '../errors.js';

const STATUSES: Readonly<Record<JmxErrorKind, number>> = {
  MALFORMED_NAME: 400,
  INSTANCE_EXISTS: 400,
  INVALID_ATTRIBUTE_VALUE: 400,
  OPERATION_NOT_FOUND: 400,
  INVALID_ARGUMENT: 400,
  UNSUPPORTED: 400,
  ACCESS_DENIED: 403,
  INSTANCE_NOT_FOUND: 404,
  ATTRIBUTE_NOT_FOUND: 404,
  LISTENER_NOT_FOUND: 404,
  OPERATION_FAILED: 500,
  ATTRIBUTE_FAILED: 500,
};

export function badRequest(message: string): JmxError {
  return new JmxError('INVALID_ARGUMENT', message);
}

export function statusOf(error: JmxError): number {
  return STATUSES[error.kind];
}

/** Jolokia looks an operation up itself, so its clients never see the `ReflectionException` of RMI. */
export function errorTypeOf(error: JmxError): string {
  return error.kind === 'OPERATION_NOT_FOUND' ? 'java.lang.IllegalArgumentException' : error.javaClass;
}

/** Ends a whole HTTP request with a status other than 200. */
export class HttpRefusal extends Error {
  readonly status: number;
  readonly headers: Readonly<Record<string, string>>;

  constructor(status: number, message: string, headers = {}) {
    super(message);
    this.status = status;
    this.headers = headers;
  }
}

import { isCausedBy, JAVA_CLASSES, JmxError, type JmxErrorKind } from '../errors.js';
import { Thrown } from '../jrmp/calls.js';
import { defineClass } from '../serialization/define.js';
import { EXCEPTION, javaThrowable, RUNTIME_EXCEPTION } from '../serialization/jdk.js';
import { StreamError, type JavaClass } from '../serialization/model.js';

const JM_EXCEPTION = defineClass('javax.management.JMException', 0x04dd4cec939d7e71n, { parent: EXCEPTION });
const JM_RUNTIME = defineClass('javax.management.JMRuntimeException', 0x5b39361cca78b445n, {
  parent: RUNTIME_EXCEPTION,
});
const OPERATIONS = defineClass('javax.management.OperationsException', 0xbb0f8c4e68566a68n, { parent: JM_EXCEPTION });
const NO_SUCH_METHOD = defineClass('java.lang.NoSuchMethodException', 0x45ddbd9e5ec605dbn, {
  parent: defineClass('java.lang.ReflectiveOperationException', 0x75bcd15n, { parent: EXCEPTION }),
});

interface Form {
  readonly uid: bigint;
  readonly parent: JavaClass;
  /** The field that holds the exception which this one wraps. */
  readonly wraps?: { readonly field: string; readonly declared: JavaClass; readonly actual: JavaClass };
}

const checked = (actual: JavaClass) => ({ field: 'exception', declared: EXCEPTION, actual });

const FORMS: Record<JmxErrorKind, Form> = {
  MALFORMED_NAME: { uid: 0xf80d65bd2c1c3010n, parent: OPERATIONS },
  INSTANCE_EXISTS: { uid: 0x7b6cecfb762166ebn, parent: OPERATIONS },
  INSTANCE_NOT_FOUND: { uid: 0xf3c072ad486a71c7n, parent: OPERATIONS },
  ATTRIBUTE_NOT_FOUND: { uid: 0x5a5dcb5e38fd7f6en, parent: OPERATIONS },
  INVALID_ATTRIBUTE_VALUE: { uid: 0x1e0a1aa7e57f7bb1n, parent: OPERATIONS },
  LISTENER_NOT_FOUND: { uid: 0x9b7d1860a0c7b86bn, parent: OPERATIONS },
  OPERATION_NOT_FOUND: { uid: 0x7f45427e1d6d9161n, parent: JM_EXCEPTION, wraps: checked(NO_SUCH_METHOD) },
  OPERATION_FAILED: { uid: 0x386e8ce56e5731cen, parent: JM_EXCEPTION, wraps: checked(EXCEPTION) },
  ATTRIBUTE_FAILED: {
    uid: 0x49344133431bdbbbn,
    parent: JM_RUNTIME,
    wraps: { field: 'runtimeException', declared: RUNTIME_EXCEPTION, actual: RUNTIME_EXCEPTION },
  },
  INVALID_ARGUMENT: { uid: 0xb58973d37d668fbcn, parent: RUNTIME_EXCEPTION },
  UNSUPPORTED: { uid: 0xeec165e712838b7fn, parent: RUNTIME_EXCEPTION },
  ACCESS_DENIED: { uid: 0x5f74dc826f65d637n, parent: RUNTIME_EXCEPTION },
};

const REFUSALS = ['UNSUPPORTED', 'INVALID_ARGUMENT'] as const;

const ILLEGAL_ARGUMENT = defineClass(
  'java.lang.IllegalArgumentException',
  FORMS.INVALID_ARGUMENT.uid,
  FORMS.INVALID_ARGUMENT,
);
const RUNTIME_OPERATIONS = defineClass('javax.management.RuntimeOperationsException', 0x8b4d810a6ad0a3ecn, {
  parent: JM_RUNTIME,
  fields: { runtimeException: RUNTIME_EXCEPTION.name },
});

/** A null where a name belongs, for which a JVM wraps its `IllegalArgumentException`. */
export class NullArgument extends JmxError {
  constructor(expected: string) {
    super('INVALID_ARGUMENT', `Expected ${expected}, not null`);
  }
}

/** Turns a `JmxError` into the exception that a JVM would throw, and passes on anything else. */
export function rethrowForJava(error: unknown): never {
  // A fault in a stream inside an argument spoils that call, but not the socket.
  if (error instanceof StreamError) rethrowForJava(new JmxError('INVALID_ARGUMENT', error.message));
  if (!(error instanceof JmxError)) throw error;
  if (error instanceof NullArgument) {
    throw new Thrown(RUNTIME_OPERATIONS, error.message, {
      runtimeException: javaThrowable(ILLEGAL_ARGUMENT, error.message),
    });
  }
  // A bean's own refusal keeps its class inside a RuntimeMBeanException, where Java's proxies look for it.
  const refusal = REFUSALS.find((kind) => FORMS[error.kind].wraps && isCausedBy(error, kind));
  const kind = refusal ? 'ATTRIBUTE_FAILED' : error.kind;
  const { wraps } = FORMS[kind];
  const fields = wraps && { [wraps.field]: javaThrowable(refusal ? classOf(refusal) : wraps.actual, error.message) };
  throw new Thrown(classOf(kind), error.message, fields);
}

function classOf(kind: JmxErrorKind): JavaClass {
  const { uid, parent, wraps } = FORMS[kind];
  return defineClass(JAVA_CLASSES[kind], uid, { parent, fields: wraps && { [wraps.field]: wraps.declared.name } });
}

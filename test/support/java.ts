import { spawn } from 'node:child_process';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { compileJava, jdkProgram } from './jdk.ts';

/** A Java expression. Null, strings and booleans stand for themselves, and a number for a `Double`. */
export type Expression = null | string | boolean | number | { op: string; name?: string; args: Expression[] };

const node = (op: string, name: string, args: Expression[]) => ({ op, name, args });

/** Builds expressions. Overloads are chosen by the exact classes of the arguments. */
export const java = {
  new: (className: string, ...args: Expression[]) => node('new', className, args),
  static: (classAndMethod: string, ...args: Expression[]) => node('static', classAndMethod, args),
  call: (target: Expression, method: string, ...args: Expression[]) => node('call', method, [target, ...args]),
  class: (className: string) => node('class', className, []),
  /** `element` is a class name, or boolean, int, long or double. */
  array: (element: string, items: Expression[]) => node('array', element, items),
  objects: (items: Expression[]) => java.array('java.lang.Object', items),
  strings: (items: (string | null)[]) => java.array('java.lang.String', items),
  int: (value: number) => java.static('java.lang.Integer.valueOf', String(value)),
  long: (value: number | bigint) => java.static('java.lang.Long.valueOf', String(value)),
  double: (value: number) => java.static('java.lang.Double.valueOf', Object.is(value, -0) ? '-0' : String(value)),
  bigint: (value: bigint | string) => java.new('java.math.BigInteger', String(value)),
  decimal: (value: string) => java.new('java.math.BigDecimal', value),
  date: (value: Date) => java.new('java.util.Date', java.long(value.getTime())),
  name: (name: string) => java.new('javax.management.ObjectName', name),
  list: (items: Expression[]) => java.static('java.util.Arrays.asList', java.objects(items)),
  set: (items: Expression[]) => java.new('java.util.LinkedHashSet', java.list(items)),
  composite: (items: Record<string, Expression>) =>
    java.static('Helpers.composite', java.objects(Object.entries(items).flat())),
  /** A method of `javax.management.Query`: `java.query('gt', java.query('attr', 'size'), java.query('value', 1))`. */
  query: (method: string, ...args: Expression[]) => java.static(`javax.management.Query.${method}`, ...args),
};

type Thrown = { javaClass: string; message: string | null; cause?: Thrown };

/** A Java exception. Match it with `rejects.toMatchObject({ javaClass, message })`. */
export class JavaError extends Error {
  javaClass: string;

  constructor({ javaClass, message, cause }: Thrown) {
    super(message ?? javaClass, cause && { cause: new JavaError(cause) });
    this.javaClass = javaClass;
  }
}

// What Java sends back has whatever shape the expression gave it.
// eslint-disable-next-line @typescript-eslint/no-explicit-any
export type Received = any;

/**
 * A long past 2^53 and a BigInteger become bigints, a BigDecimal and an ObjectName strings, composite data an
 * object, a table an array of rows, and any other object its getters' values and its `class`.
 */
function revive(sent: Received): Received {
  if (Array.isArray(sent)) return sent.map(revive);
  if (sent === null || typeof sent !== 'object') return sent;
  const { $: tag, value } = sent;
  if (tag === 'bigint') return BigInt(value);
  if (tag === 'number') return Number(value);
  if (tag === 'date') return new Date(value);
  if (tag === 'set') return new Set(revive(value));
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, revive(item)]));
}

export type Jvm = ReturnType<typeof startJvm>;

/** Starts a JVM that evaluates expressions, several at a time. It takes about a second, so share it within a file. */
export function startJvm(options: string[] = []) {
  const quick = ['-XX:TieredStopAtLevel=1', '-XX:+UseSerialGC', '-XX:-UsePerfData', '-Xmx512m'];
  const classPath = compileJava(join(import.meta.dirname, 'java'));
  const child = spawn(jdkProgram('java'), [...quick, ...options, '-cp', classPath, 'Evaluator']);
  const pending = new Map<number, (answer: Received) => void>();
  const channels = new Map<number, (notification: Received) => void>();
  let lastId = 0;
  let stderr = '';
  let ended: Thrown | undefined;

  child.stdin.on('error', () => {});
  child.stderr.setEncoding('utf8').on('data', (text) => (stderr = (stderr + text).slice(-4000)));
  createInterface({ input: child.stdout }).on('line', (line) => {
    // The JVM prints its own warnings here too.
    if (!line.startsWith('{')) return;
    const message = JSON.parse(line);
    if ('channel' in message) return channels.get(message.channel)?.(revive(message.value));
    pending.get(message.id)?.(message);
    pending.delete(message.id);
  });
  const exited = new Promise<void>((resolve) =>
    child.on('close', () => {
      ended = { javaClass: '', message: `The JVM has ended. ${stderr}` };
      for (const settle of pending.values()) settle({ error: ended });
      resolve();
    }),
  );

  async function request(fields: object): Promise<{ id: number; value?: Received; type: Received }> {
    if (ended) throw new JavaError(ended);
    const id = ++lastId;
    child.stdin.write(`${JSON.stringify({ id, ...fields })}\n`);
    const answer = await new Promise<Received>((resolve) => pending.set(id, resolve));
    if (answer.error) throw new JavaError(answer.error);
    return answer;
  }

  return {
    pid: child.pid!,
    evaluate: async (expression: Expression): Promise<Received> => revive((await request({ expression })).value),
    /** Also gives the value's class name or, for composite data, those of its items. */
    async typed(expression: Expression): Promise<{ type: Received; value: Received }> {
      const { type, value } = await request({ expression });
      return { type, value: revive(value) };
    },
    /** Evaluates once, and returns an expression for the object, which stays in the JVM. */
    keep: async (expression: Expression) => ({ op: 'kept', args: [(await request({ expression, keep: true })).id] }),
    forget: (kept: { args: Expression[] }) => request({ expression: null, forget: kept.args[0] }),
    /** An expression for a new `NotificationListener` that calls `receive`. */
    listener(receive: (notification: Received) => void) {
      channels.set(++lastId, receive);
      return java.static('Helpers.listener', lastId);
    },
    close(): Promise<void> {
      child.stdin.end();
      return exited;
    },
  };
}

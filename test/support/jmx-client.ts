import { java, type Expression, type Jvm, type Received } from './java.ts';

export { java, JavaError, startJvm, type Jvm } from './java.ts';

export type JmxClient = Awaited<ReturnType<typeof connectJmx>>;

/**
 * Connects with the JDK's own `javax.management.remote` client.
 * @example
 * const jvm = startJvm();
 * const client = await connectJmx(jvm, jmx.url, { user: 'ops', password });
 * await client.set('shop:name=Pool', 'size', java.int(8));
 */
export async function connectJmx(jvm: Jvm, url: string, login?: { user: string; password: string }) {
  const credentials = login ? java.strings([login.user, login.password]) : null;
  const connector = await jvm.keep(java.static('Helpers.connect', url, credentials));
  const connection = java.call(connector, 'getMBeanServerConnection');
  const expression = (method: string, ...args: Expression[]) => java.call(connection, method, ...args);
  const call = (method: string, ...args: Expression[]) => jvm.evaluate(expression(method, ...args));

  /** Without a signature, that of the one operation with this name and number of parameters, as JConsole finds it. */
  async function invokeTyped(name: string, operation: string, args: Expression[] = [], signature?: string[]) {
    signature ??= (await call('getMBeanInfo', java.name(name))).operations
      .find((info: Received) => info.name === operation && info.signature.length === args.length)
      ?.signature.map((parameter: Received) => parameter.type);
    return jvm.typed(
      expression('invoke', java.name(name), operation, java.objects(args), java.strings(signature ?? [])),
    );
  }

  return {
    /** The `JMXConnector` and its `MBeanServerConnection`, for use in expressions. */
    connector,
    connection,
    /** Any method of `MBeanServerConnection`. */
    call,
    /** Sorted. */
    names: async (pattern: string | null = null, query: Expression = null): Promise<string[]> =>
      [...(await call('queryNames', pattern === null ? null : java.name(pattern), query))].sort(),
    info: (name: string) => call('getMBeanInfo', java.name(name)),
    get: (name: string, attribute: string) => call('getAttribute', java.name(name), attribute),
    getTyped: (name: string, attribute: string) => jvm.typed(expression('getAttribute', java.name(name), attribute)),
    /** The attributes named, or all that the bean lists, as an object. */
    async getAll(name: string, attributes?: string[]): Promise<Record<string, Received>> {
      attributes ??= (await call('getMBeanInfo', java.name(name))).attributes.map((info: Received) => info.name);
      const list = await call('getAttributes', java.name(name), java.strings(attributes!));
      return Object.fromEntries(list.map((attribute: Received) => [attribute.name, attribute.value]));
    },
    set: (name: string, attribute: string, value: Expression) =>
      call('setAttribute', java.name(name), java.new('javax.management.Attribute', attribute, value)),
    invokeTyped,
    invoke: async (...args: Parameters<typeof invokeTyped>) => (await invokeTyped(...args)).value,
    /** Notifications collect in `received`, as `{ class, type, message, source, userData, … }`, or go to `receive`. */
    async listen(
      name: string,
      { filter = null, receive }: { filter?: Expression; receive?: (notification: Received) => void } = {},
    ) {
      const received: Received[] = [];
      const listener = await jvm.keep(jvm.listener(receive ?? ((notification) => received.push(notification))));
      await call('addNotificationListener', java.name(name), listener, filter, null);
      return { received, stop: () => call('removeNotificationListener', java.name(name), listener) };
    },
    async close(): Promise<void> {
      await jvm.evaluate(java.call(connector, 'close'));
      await jvm.forget(connector);
    },
  };
}

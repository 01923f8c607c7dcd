import { afterAll, beforeAll, onTestFinished } from 'vitest';
import { connectJmx, startJvm } from '../../../../test/support/jmx-client.ts';
import { JmxBackend, MBeanExporter } from '../../src/index.js';

/** One backend and one Java client for all the tests of a file. Each exporter lasts for one test. */
export function useJavaClient(configure = (builder) => builder, login = undefined) {
  const jvm = startJvm();
  const jmx = configure(JmxBackend.builder().withPort(0)).build();
  const client = {};
  beforeAll(async () => {
    await jmx.start();
    Object.assign(client, await connectJmx(jvm, jmx.url, login));
  });
  afterAll(() => Promise.all([jvm.close(), jmx.close()]));

  function createExporter(options = {}) {
    const exporter = new MBeanExporter(jmx.server, { defaultDomain: 'shop', ...options });
    onTestFinished(() => exporter.destroy());
    return exporter;
  }

  /** A bean's members as Java would declare them, sorted. */
  async function members(name) {
    const { attributes, operations } = await client.info(name);
    const access = ({ readable, writable }) => `${readable ? 'r' : ''}${writable ? 'w' : ''}`;
    const short = (type) => type.replace(/[\w.]+\./, '');
    return [
      ...attributes.map((attribute) => `${attribute.name}: ${short(attribute.type)} ${access(attribute)}`),
      ...operations.map(
        ({ name, signature, returnType }) =>
          `${name}(${signature.map(({ type }) => short(type))}): ${short(returnType)}`,
      ),
    ].sort();
  }

  return { jvm, jmx, client, createExporter, members };
}

export const PATIENCE = { timeout: 30_000 };

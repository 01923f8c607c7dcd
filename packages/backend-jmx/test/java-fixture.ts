import { Vibe } from '@vibe/api';
import { afterAll, onTestFinished, vi } from 'vitest';
import { connectJmx, startJvm } from '../../../test/support/jmx-client.ts';
import { JmxBackend } from '../src/index.js';

export { connectJmx, java } from '../../../test/support/jmx-client.ts';

export const eventually = (assertion) => vi.waitFor(assertion, { timeout: 20_000, interval: 20 });

/** One JVM for all the tests of a file. */
export function shareJvm(options = []) {
  const jvm = startJvm(options);
  afterAll(() => jvm.close());
  return jvm;
}

/** A Vibe with a JMX backend on a free port, until the test ends. */
export async function serve(configure = (builder) => builder) {
  const jmx = configure(JmxBackend.builder().withPort(0)).build();
  const vibe = Vibe.builder().withBackend(jmx).build();
  onTestFinished(() => vibe.destroy());
  await vibe.ready();
  return { jmx, vibe, server: jmx.server };
}

/** The same, with a Java client connected. */
export async function serveAndConnect(jvm, configure = undefined) {
  const served = await serve(configure);
  const client = await connectJmx(jvm, served.jmx.url);
  onTestFinished(() => client.close());
  return { ...served, client };
}

// One Java client calls Vibe and a JVM's own JMX agent in turn, on loopback. Build first, then: node bench/jmx/run.js
import { fork, spawn } from 'node:child_process';
import { once } from 'node:events';
import { availableParallelism, cpus, loadavg } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import '../../test/support/allow-typescript.js';

const { compileJava, jdkProgram } = await import('../../test/support/jdk.ts');
const { freePort } = await import('../../test/support/ports.ts');

const BEANS = 10_000;
const ROUNDS = 21;
const CASES = [
  { name: 'getAttribute', label: 'getAttribute', warmUp: 60_000, calls: 2000 },
  { name: 'queryNames', label: 'queryNames, all match', warmUp: 20, calls: 1 },
  { name: 'queryMBeans', label: 'queryMBeans, all match', warmUp: 10, calls: 1 },
  { name: 'QueryExp', label: 'QueryExp on an attribute of each', warmUp: 20, calls: 1 },
  { name: 'absent', label: 'QueryExp on an attribute of none', warmUp: 5, calls: 1 },
];

/** Each child ends when this process does, as its input closes. */
function startJava(main, options = []) {
  const args = [...options, '-cp', compileJava(import.meta.dirname), main, String(BEANS)];
  const child = spawn(jdkProgram('java'), args, { stdio: ['pipe', 'pipe', 'inherit'] });
  const lines = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  async function readLine() {
    const { value, done } = await lines.next();
    if (done) throw new Error(`${main} has ended`);
    return value;
  }
  return { child, readLine };
}

const port = await freePort();
const agent = { port, 'rmi.port': port, host: '127.0.0.1', authenticate: false, ssl: false };
const jvm = startJava('JvmServer', [
  '-Djava.rmi.server.hostname=127.0.0.1',
  ...Object.entries(agent).map(([key, value]) => `-Dcom.sun.management.jmxremote.${key}=${value}`),
]);
const node = fork(join(import.meta.dirname, 'node-server.js'), [String(BEANS)]);
const [[nodeUrl]] = await Promise.all([once(node, 'message'), jvm.readLine()]);
const jvmUrl = `service:jmx:rmi:///jndi/rmi://127.0.0.1:${port}/jmxrmi`;
const client = startJava('Client');

async function milliseconds(url, name, calls) {
  client.child.stdin.write(`${url} ${name} ${calls}\n`);
  return Number(await client.readLine()) / 1e6;
}

async function tellNode(message) {
  node.send(message);
  return (await once(node, 'message'))[0];
}

async function stallDuring(name) {
  await tellNode('watch');
  await milliseconds(nodeUrl, name, 1);
  return tellNode('stop');
}

const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];
const shown = (ms) => (ms < 1 ? `${(ms * 1000).toFixed(0)} µs` : `${ms.toFixed(1)} ms`);

console.log(
  `Node ${process.versions.node}, ${availableParallelism()} × ${cpus()[0]?.model}, load ${loadavg()[0].toFixed(1)}`,
);
console.log(`${BEANS} beans. Times are the median of ${ROUNDS} alternating rounds; the ratio is the median of theirs.`);
const table = {};
for (const { name, label, warmUp, calls } of CASES) {
  const isQuery = name !== 'getAttribute';
  // The first query counts too: an application does not get to warm up.
  const stalls = isQuery ? [await stallDuring(name)] : [];
  for (const url of [nodeUrl, jvmUrl]) await milliseconds(url, name, warmUp);
  const rounds = [];
  while (rounds.length < ROUNDS) {
    rounds.push({ ours: await milliseconds(nodeUrl, name, calls), theirs: await milliseconds(jvmUrl, name, calls) });
    if (isQuery) stalls.push(await stallDuring(name));
  }
  table[label] = {
    Vibe: shown(median(rounds.map(({ ours }) => ours))),
    JVM: shown(median(rounds.map(({ theirs }) => theirs))),
    'Vibe / JVM': Number(median(rounds.map(({ ours, theirs }) => ours / theirs)).toFixed(2)),
    ...(isQuery && {
      'median stall': shown(median(stalls.map(({ gap }) => gap))),
      'worst stall': shown(Math.max(...stalls.map(({ gap }) => gap))),
      'less waits for a core': shown(Math.max(...stalls.map(({ own }) => own))),
    }),
  };
}
console.table(table);
for (const child of [node, jvm.child, client.child]) child.kill();

// Runs the JMX plugin of Debian's munin-plugins-java as munin-node does, with the graphs that it suggests.
// Build first, then: node scripts/jmx/munin.js
import assert from 'node:assert/strict';
import { join } from 'node:path';
import { startSampleApp } from './sample-app.js';
import { jdkProgram, run, unpackDebian } from './tools.js';

const login = { username: 'munin', password: crypto.randomUUID() };
// Munin looks for deadlocks, which is an operation. A JVM too keeps that from a readonly login.
const jmx = await startSampleApp((builder) => builder.addUser(login.username, login.password, 'readwrite'));
const jar = join(unpackDebian('munin-plugins-java'), 'usr/share/munin/munin-jmx-plugins.jar');

/** What the plugin's shell script runs, which has the jar's installed path built in. */
function plugin(command) {
  const args = ['-cp', jar, 'org.munin.plugin.jmx.MultigraphAll', command, 'jmx'];
  return run(jdkProgram('java'), args, { ip: '127.0.0.1', port: String(jmx.port), ...login });
}

const config = await plugin('config');
const fetched = await plugin('fetch');
const graphsIn = ({ stdout }) =>
  stdout
    .split(/^multigraph /m)
    .slice(1)
    .map((graph) => graph.trim().split('\n'));
const values = new Map(graphsIn(fetched).map(([name, ...lines]) => [name, lines]));
for (const [name, lines] of values) console.log(name, lines.join(', ').replaceAll('.value', ''));

assert.equal(config.stderr, '');
// The configuration also has each graph under an alias, which has no values of its own.
const configured = graphsIn(config).map(([name]) => name);
assert.deepEqual(
  [...values.keys()].filter((name) => !configured.includes(name)),
  [],
);
const failures = fetched.stderr
  .split('\n')
  .filter((line) => /^\S/.test(line) && !line.includes('InvocationTargetException'));
assert.deepEqual(
  failures.filter((line) => !/CompilationTimeTotal|how long it compiles/.test(line)),
  [],
);
for (const name of ['jmx_memory', 'jmx_Memoryold_spacePeak', 'jmx_GCCount', 'jmx_Threads', 'jmx_ClassesLoaded']) {
  assert.match(values.get(name).join(), /\.value [1-9]/);
}
console.log(`Munin has ${values.size} graphs, and lacks only the compilation time, which V8 does not tell.`);

// Runs Debian's collectd with the GenericJMX.conf that it ships, changing only the address, and checks what it stores.
// Build first, then: node scripts/jmx/collectd.js
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { startSampleApp } from './sample-app.js';
import { freshFolder, jdkProgram, unpackDebian } from './tools.js';

const ROUNDS = 3;

const root = unpackDebian('collectd-core');
const stock = readFileSync(join(root, 'usr/share/doc/collectd-core/examples/GenericJMX.conf'), 'utf8');
const [user, password] = ['User', 'Password'].map((key) => new RegExp(`^\\s*${key} "(.*)"`, 'm').exec(stock)[1]);
const jmx = await startSampleApp((builder) => builder.addUser(user, password, 'readonly'));

const folder = freshFolder('collectd');
// The example uses this type, which collectd's own types.db lacks.
writeFileSync(join(folder, 'types.db'), 'jmx_memory value:GAUGE:0:U\n');
const jars = ['collectd-api', 'generic-jmx'].map((name) => join(root, `usr/share/collectd/java/${name}.jar`));
writeFileSync(
  join(folder, 'collectd.conf'),
  `Hostname "localhost"
  BaseDir "${folder}"
  PluginDir "${root}/usr/lib/collectd"
  TypesDB "${root}/usr/share/collectd/types.db" "${folder}/types.db"
  Interval 2
  LoadPlugin csv
  LoadPlugin java
  <Plugin csv>
    DataDir stdout
  </Plugin>
  ${stock
    .replace(/^<Plugin "java">/m, `$&\n  JVMArg "-Djava.class.path=${jars.join(':')}"`)
    .replace(/ServiceURL ".*"/, `ServiceURL "${jmx.url}"`)}`,
);

const collectd = spawn(join(root, 'usr/sbin/collectd'), ['-f', '-C', join(folder, 'collectd.conf')], {
  env: { ...process.env, LD_LIBRARY_PATH: join(jdkProgram('java'), '../../lib/server') },
  timeout: 60_000,
});
let log = '';
collectd.stderr.on('data', (text) => (log += text));
const values = new Map();
let rounds = 0;
createInterface({ input: collectd.stdout }).on('line', (line) => {
  const [, name, value] = /^PUTVAL "?localhost\/GenericJMX[-/](\S*?)"? .*:(.*)/.exec(line) ?? [];
  if (name) values.set(name, Number(value));
  else log += `${line}\n`;
  if (name?.endsWith('loaded_classes') && ++rounds === ROUNDS) collectd.kill();
});
await once(collectd, 'close');

console.log(values);
for (const name of [
  'gauge-loaded_classes',
  'gc-Scavenge/invocations',
  'memory/jmx_memory-heap-used',
  'memory/jmx_memory-heap-max',
  'memory/jmx_memory-nonheap-used',
  'memory_pool-old_space/jmx_memory-used',
]) {
  assert.ok(values.get(name) > 0, `${name} is ${values.get(name)}`);
}
const complaints = log.split('\n').filter((line) => /GenericJMXConf/.test(line));
assert.deepEqual(
  complaints.filter((line) => !/TotalCompilationTime|how long it compiles/.test(line)),
  [],
);
console.log(`collectd stored ${values.size} series: all but the compilation time, which V8 does not tell.`);

// Has Debian's zabbix-java-gateway read items and discover beans. Build first, then: node scripts/jmx/zabbix.js
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { delimiter, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { startSampleApp } from './sample-app.js';
import { jdkProgram, unpackDebian } from './tools.js';

const login = { user: 'zabbix', password: crypto.randomUUID() };
const jmx = await startSampleApp((builder) => builder.addUser(login.user, login.password, 'readonly'));

const root = unpackDebian('zabbix-java-gateway', 'libandroid-json-java', 'liblogback-java', 'libslf4j-java');
const libraries = ['com.android.json', 'slf4j-api', 'slf4j-simple'].map((name) => `usr/share/java/${name}.jar`);
const classPath = ['usr/sbin/zabbix-java-gateway.jar', ...libraries].map((jar) => join(root, jar)).join(delimiter);
const port = await lowFreePort();
const settings = [
  '-Dorg.slf4j.simpleLogger.defaultLogLevel=error',
  '-Dzabbix.listenIP=127.0.0.1',
  `-Dzabbix.listenPort=${port}`,
];
const gateway = spawn(jdkProgram('java'), [...settings, '-cp', classPath, 'com.zabbix.gateway.JavaGateway'], {
  stdio: 'inherit',
});

/** The gateway takes no port above 32767, which is where the system picks free ones. */
async function lowFreePort() {
  for (let port = 20_052; ; port++) {
    const server = createServer().listen(port, '127.0.0.1');
    try {
      await once(server, 'listening');
      await once(server.close(), 'close');
      return port;
    } catch (error) {
      if (error.code !== 'EADDRINUSE') throw error;
    }
  }
}

/** Sends what a Zabbix server would: "ZBXD", a flag, a 64-bit length, and JSON. */
async function send(request) {
  const body = Buffer.from(JSON.stringify(request));
  const header = Buffer.alloc(13, 'ZBXD\x01');
  header.writeBigUInt64LE(BigInt(body.length), 5);
  const socket = connect(port, '127.0.0.1');
  socket.write(Buffer.concat([header, body]));
  return JSON.parse(Buffer.concat(await socket.toArray()).subarray(header.length));
}

const ask = (keys, password = login.password) =>
  send({ request: 'java gateway jmx', jmx_endpoint: jmx.url, username: login.user, password, keys });

async function read(key) {
  const answer = await ask([key]);
  assert.ok(answer.data?.[0].value !== undefined, `${key}: ${JSON.stringify(answer)}`);
  console.log(`${key} = ${answer.data[0].value.slice(0, 100)}`);
  return answer.data[0].value;
}

try {
  const ping = () => send({ request: 'java gateway internal', keys: ['zabbix[java,,ping]'] });
  for (let tries = 0; tries < 100 && !(await ping().catch(() => false)); tries++) await sleep(200);

  assert.ok(Number(await read('jmx["vibe.orders:name=waiting",currentValue]')) > 0);
  assert.ok(Number(await read('jmx["vibe.http:name=requests",recent.samples]')) > 0);
  assert.equal(await read('jmx["java.lang:type=Runtime",VmVersion]'), process.versions.node);
  for (const item of [
    '"java.lang:type=Memory",HeapMemoryUsage.used',
    '"java.lang:type=OperatingSystem",ProcessCpuLoad',
    '"java.lang:type=OperatingSystem",OpenFileDescriptorCount',
    '"java.lang:type=Threading",ThreadCount',
    '"java.lang:type=ClassLoading",LoadedClassCount',
  ]) {
    assert.ok(Number(await read(`jmx[${item}]`)) > 0);
  }

  const discover = async (key, macro) =>
    JSON.parse(await read(key))
      .data.map((found) => found[`{#${macro}}`])
      .sort();
  assert.deepEqual(await discover('jmx.discovery[beans,"vibe.http:name=responses,*"]', 'JMXROUTE'), [
    '/orders',
    '/search',
  ]);
  assert.deepEqual(await discover('jmx.discovery[beans,"*:type=GarbageCollector,name=*"]', 'JMXNAME'), [
    'Mark-Compact',
    'Scavenge',
  ]);
  assert.ok((await discover('jmx.discovery[attributes]', 'JMXATTR')).includes('recent.p99'));
  assert.match((await ask(['jmx["java.lang:type=Runtime",Name]'], 'wrong')).data[0].error, /Authentication failed/);
  console.log('Zabbix read every item and discovered the beans.');
} finally {
  gateway.kill();
}

// Runs check_jmx4perl, from the PATH, with the checks in its stock memory.cfg and threads.cfg.
// Build first, then: node scripts/jmx/check-jmx4perl.js <the folder that holds those files>
import assert from 'node:assert/strict';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { startSampleApp } from './sample-app.js';
import { requireOnPath, run } from './tools.js';

const program = requireOnPath('check_jmx4perl', 'the Perl distribution jmx4perl');
const configs = process.argv[2];
assert.ok(configs, "Give the folder of jmx4perl's memory.cfg and threads.cfg.");

const [user, password] = ['nagios', crypto.randomUUID()];
// Looking for deadlocks is an operation, which a readonly login may not invoke.
const jmx = await startSampleApp((builder) =>
  builder.withPort(false).withHttpPort(0).addUser(user, password, 'readwrite'),
);

async function check(expected, ...args) {
  const { stdout, stderr } = await run(program, [
    '--url',
    `http://127.0.0.1:${jmx.httpPort}/jolokia`,
    '--user',
    user,
    '--password',
    password,
    ...args,
  ]);
  console.log(`${args.join(' ').replace(configs, '')}\n  ${(stdout + stderr).trim()}`);
  assert.match(stdout, expected);
}
const stock = (expected, file, ...args) => check(expected, '--config', join(configs, file), '--check', ...args);

await stock(/^OK - Heap-Memory: \d/, 'memory.cfg', 'memory_heap');
await stock(/^OK - Non-Heap-Memory/, 'memory.cfg', 'memory_non_heap');
await stock(/^OK - old_space/, 'memory.cfg', 'memory_pool_base', 'old_space');
await stock(/^OK - .*GC Overhead/, 'memory.cfg', 'memory_gc_time_base', 'Mark-Compact');
await stock(/^OK - Mark-Compact/, 'memory.cfg', 'memory_gc_count_base', 'Mark-Compact');
await stock(/^OK - .*Value [1-9]/, 'threads.cfg', 'thread_count');
await stock(/^OK - .*Threads\/minute/, 'threads.cfg', 'thread_inc');
await stock(/^OK - .*no deadlock/, 'threads.cfg', 'thread_deadlock');

// A rate needs Jolokia's history, which the first call switches on and the second starts to fill.
// The app answers ten requests a second.
const rate = ['--mbean', 'vibe.http:name=requests', '--attribute', 'samples', '--delta', '1', '--critical', '2'];
await check(/^OK/, ...rate);
await check(/^OK/, ...rate);
await sleep(2000);
await check(/^CRITICAL/, ...rate);
console.log('check_jmx4perl ran every check.');

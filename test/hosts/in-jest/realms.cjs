/* eslint-disable @typescript-eslint/no-require-imports -- Jest runs this as CommonJS. */
/* global test, expect */
// What Node's modules make under Jest is of other classes than the test's own.
const { once } = require('node:events');
const { mkdtempSync, readFileSync, statSync, writeFileSync } = require('node:fs');
const { connect } = require('node:net');
const { join } = require('node:path');
const { pathToFileURL } = require('node:url');
const { runInThisContext } = require('node:vm');
const { Events, onError, Vibe } = require('@vibe/api');
const { JmxBackend, MBeanExporter } = require('@vibe/backend-jmx');
const { MemoryBackend } = require('@vibe/backend-testkit');
const { measure } = require('@vibe/measure');

const [fetch, NodeMap, NodeSet] = runInThisContext('[fetch, Map, Set]');

function systemError() {
  try {
    readFileSync('/nowhere/at/all');
  } catch (error) {
    return error;
  }
}

test("Node's error is an error to an event and to a report", async () => {
  const memory = new MemoryBackend();
  const vibe = Vibe.builder().withBackend(memory).build();
  const reports = [];
  const listening = onError(({ message }) => reports.push(message));
  vibe.export(Events.builder().build()).at('failures').done().get().register(systemError());
  vibe
    .export(() => readFileSync('/nowhere/at/all'))
    .at('broken')
    .done();
  await vibe.destroy();
  listening.release();
  expect(memory.events[0].message).toBe(systemError().message);
  expect(reports[0]).toContain(`: ${systemError().message}`);
});

test("JMX shows Node's dates, maps and sets, and answers a Java client's bytes", async () => {
  const jmx = JmxBackend.builder().withPort(0).withHttpPort(0).build();
  const vibe = Vibe.builder().withBackend(jmx).build();
  await vibe.ready();
  const { mtime } = statSync(__filename);
  const object = { mtime, sizes: new NodeMap([['a', 1]]), names: new NodeSet(['b']) };
  const attributes = { mtime: { type: 'date' }, sizes: { type: 'object' }, names: { type: 'Set<string>' } };
  new MBeanExporter(jmx.server).register(object, { objectName: 'test:name=file', attributes });
  const { value } = await (await fetch(`http://127.0.0.1:${jmx.httpPort}/jolokia/read/test:name=file`)).json();
  expect(value).toMatchObject({ sizes: { a: 1 }, names: ['b'] });
  expect(Math.abs(Date.parse(value.mtime) - mtime.getTime())).toBeLessThan(1000);

  // RMI's greeting and a ping, which are answered with 0x4e and 0x53.
  const socket = connect(jmx.port, '127.0.0.1');
  socket.write(Buffer.from('4a524d4900024b', 'hex'));
  expect((await once(socket, 'data'))[0][0]).toBe(0x4e);
  socket.write(Buffer.from('00000000000052', 'hex'));
  expect((await once(socket, 'data'))[0][0]).toBe(0x53);
  socket.destroy();
  await vibe.destroy();
});

test("measure takes Node's URLs and the test's, long messages and a file of settings", async () => {
  const folder = mkdtempSync(join(__dirname, 'files-'));
  const fail = () => {
    throw new Error('long '.repeat(1000));
  };
  expect(() => measure.time('fails', fail, { exceptions: 2 })).toThrow('long');
  const url = pathToFileURL(join(folder, 'points.xml'));
  await measure.save(url);
  await measure.load(new URL(url.href));
  expect(measure.report('csv')).toContain('fails');

  writeFileSync(join(folder, 'measure.properties'), '# Nothing but a comment\n');
  await measure.configure(join(folder, 'measure.properties'));
});

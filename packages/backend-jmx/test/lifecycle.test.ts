import { AsyncLocalStorage } from 'node:async_hooks';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { listen, onError, Vibe } from '@vibe/api';
import { WebConsole } from '@vibe/console';
import { expect, onTestFinished, test } from 'vitest';
import { JmxBackend, MBeanExporter, ObjectName } from '../src/index.js';
import { javaName } from '../src/remote/to-java.js';
import { basic, send, serve, startJolokia, withUsers } from './jolokia/fixtures.js';
import { logIn } from './raw-client.js';

const PATIENCE = { timeout: 20_000 };

async function startOnTakenPorts() {
  const old = await Promise.all([0, 1, 2].map(() => listen(createServer(), { name: 'The old process', port: 0 })));
  const ports = old.map(({ port }) => port);
  const jmx = JmxBackend.builder().withPort(ports[0]).withHttpPort(ports[1]).build();
  const page = WebConsole.builder().withJmx(jmx).withPort(ports[2]).build();
  const vibe = Vibe.builder().withBackend(jmx).withBackend(page).build();
  onTestFinished(() => vibe.destroy());
  await expect(vibe.ready()).rejects.toThrow(/port is in use/);
  expect([jmx.url, jmx.httpPort, page.url]).toEqual([undefined, undefined, undefined]);
  return { jmx, page, vibe, ports, free: () => Promise.all(old.map((port) => port.close())) };
}

test('ports that are taken are opened once they are free', async () => {
  const { jmx, page, ports, free } = await startOnTakenPorts();
  await free();
  await expect.poll(() => [jmx.port, jmx.httpPort, page.port], PATIENCE).toEqual(ports);
  expect(await (await logIn(jmx.port)).call('getDefaultDomain', null)).toBe('DefaultDomain');
  expect((await send(`http://127.0.0.1:${jmx.httpPort}/jolokia`)).status).toBe(200);
  expect((await send(page.url)).status).toBe(200);
});

test('destroy() stops the trying', async () => {
  const { vibe, ports, free } = await startOnTakenPorts();
  await vibe.destroy();
  await free();
  await sleep(500);
  for (const port of ports) await expect(send(`http://127.0.0.1:${port}`)).rejects.toThrow('ECONNREFUSED');
});

test('a backend that is closed while it starts opens no port', async () => {
  const jmx = JmxBackend.builder().withPort(0).build();
  await Promise.all([jmx.start(), jmx.close()]);
  expect(jmx.port).toBeUndefined();
});

test('a mounted handler whose Vibe was destroyed says so', async () => {
  const jmx = JmxBackend.builder().withPort(false).allowAnonymous('readonly').build();
  const page = WebConsole.builder().withJmx(jmx).build();
  const [ofJmx, ofPage] = [jmx, page].map((backend) => Vibe.builder().withBackend(backend).build());
  const [jolokia, console, own] = await Promise.all([jmx, page, jmx.guard(() => {})].map((it) => serve(it.handler)));
  const closed = (name) => ({
    status: 503,
    text: expect.stringContaining(`${name} is closed, as its Vibe was destroyed`),
  });
  await ofPage.destroy();
  for (const query of ['', '?api=status', '?api=overview'])
    expect(await send(`${console}/${query}`)).toMatchObject(closed('console'));
  expect((await send(jolokia)).status).toBe(200);
  await ofJmx.destroy();
  for (const url of [jolokia, own]) expect(await send(url)).toMatchObject(closed('backend'));
});

test('an event stream does not keep the server that it is mounted in from closing', async () => {
  const { jmx } = await startJolokia((builder) => builder.allowAnonymous('readonly'));
  const server = createServer({ keepAliveTimeout: 600_000 }, jmx.handler).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const url = `http://127.0.0.1:${server.address().port}/notification`;
  const { id } = JSON.parse((await send(`${url}/register`)).text).value;
  const stream = await fetch(`${url}/open/${id}/sse`);
  await once(server.close(), 'close');
  expect(await stream.text()).toBe(':\n\n');
});

test('background work belongs to no request', async () => {
  const requests = new AsyncLocalStorage();
  const seen = [];
  const note = () => seen.push(requests.getStore());
  using _listening = onError(note);
  const { jmx, url } = await requests.run('a request', () =>
    startJolokia((builder) => withUsers(builder).allowAnonymous('readonly').withPort(0)),
  );
  const exporter = new MBeanExporter(jmx.server);
  exporter.register(
    MBeanExporter.lazy(() => ({ size: note() }), { attributes: { size: {} } }),
    { objectName: 'a:name=Lazy' },
  );
  exporter.register({}, { objectName: 'a:name=B', attributes: { size: { type: 'int', get: note } } });

  await requests.run('a request', () => jmx.server.getAttribute('a:name=Lazy', 'size'));
  await send(`${url}/read/a:name=B/size`);
  await send(url, { headers: basic('ops', 'wrong') });
  await logIn(jmx.port).then((client) =>
    client.call('getAttribute', javaName(ObjectName.parse('a:name=B')), 'size', null),
  );
  expect(seen).toEqual([undefined, undefined, undefined, undefined]);
});

import { once } from 'node:events';
import { SMTPServer } from 'smtp-server';
import { expect } from 'vitest';
import { runWith } from '../support/workspace.js';

/** For each package, a program's use of it. `lib` is the package, and `backend` is added to the Vibe. */
export const USES = {
  agent: `
    lib.vibe.export(() => 1).at('answer').done();
    check = () => lib.vibe.destroy();`,
  'backend-logging': `backend = lib.LoggingBackend.builder().logSamples().build();`,
  'backend-testkit': `backend = new lib.MemoryBackend(); check = () => assert.equal(backend.lastValue('jobs'), 3);`,
  'backend-influxdb': `
    let writes = 0;
    const server = http.createServer((request, response) => request.resume().on('end', () => response.writeHead(204).end(void writes++)));
    await once(server.listen(0, '127.0.0.1').unref(), 'listening');
    backend = lib.InfluxDBBackend.builder().withUrl('http://127.0.0.1:' + server.address().port).v1().withDatabase('db').done().build();
    check = () => assert.ok(writes > 0 && backend.stats.read().written > 0);`,
  'backend-mail': `
    backend = lib.MailBackend.builder().withSender('app@example.org').addRecipient('ops@example.org')
      .withSmtpServer('127.0.0.1', Number(process.env.SMTP_PORT)).build();
    check = () => assert.equal(backend.stats.read().sent, 1);`,
  'backend-otlp': `
    const paths = new Set();
    const server = http.createServer((request, response) => request.resume().on('end', () => response.end(void paths.add(request.url))));
    await once(server.listen(0, '127.0.0.1').unref(), 'listening');
    backend = lib.OtlpBackend.builder().withUrl('http://127.0.0.1:' + server.address().port).build();
    check = () => assert.ok(paths.size === 2 && backend.stats.read().written > 1);`,
  'backend-prometheus': `
    backend = lib.PrometheusBackend.builder().withPort(0).build();
    check = async () => assert.match(await (await fetch('http://127.0.0.1:' + backend.port + '/metrics')).text(), /^jobs_total 3$/m);`,
  'backend-jmx': `
    backend = lib.JmxBackend.builder().withPort(0).withHttpPort(0).build();
    check = async () => {
      const response = await fetch('http://127.0.0.1:' + backend.httpPort + '/jolokia/read/vibe:name=jobs/currentValue');
      assert.equal((await response.json()).value, 3);
    };`,
  cluster: `
    const probes = new Map();
    const inner = { exportProbe: ({ path }, probe) => void probes.set(path, probe) };
    backend = lib.ClusterBackend.builder().withName('packaging ' + process.pid).withBackend(inner).build();
    check = () => assert.equal(probes.get('jobs').read(), 3);`,
  console: `
    const jmx = jmxLib.JmxBackend.builder().withPort(false).build();
    builder.withBackend(jmx);
    backend = lib.WebConsole.builder().withJmx(jmx).withPort(0).build();
    check = async () => assert.match(await (await fetch('http://127.0.0.1:' + backend.port)).text(), /<script/);`,
  diagnostics: `
    check = async () => {
      if (process.versions.bun || process.versions.deno) return;
      const frames = [];
      const blocks = lib.Watchdog.builder().withThreshold(50).withCaptureInterval(0).build();
      const listening = blocks.addListener(({ data }) => frames.push(...data.frames));
      // Jest may have faked the global timers and clocks, but not this profile's.
      const pause = () => lib.Profiles.cpu().withDuration(100).writeTo('pause.cpuprofile');
      const { uptime } = process.getBuiltinModule('node:os');
      function block() { for (const end = uptime() + 0.3; uptime() < end; ); }
      while (!frames.some(({ functionName }) => functionName === 'block')) await pause(block());
      listening.release();
    };`,
  http: `
    const routes = [];
    backend = { exportHistogram: ({ tags }) => void routes.push(tags['http.route']) };
    check = async () => {
      const probes = lib.HttpProbes.exportTo(vibe);
      const server = http.createServer((request, response) => response.end(void lib.setRoute(request, '/')));
      await once(server.listen(0, '127.0.0.1').unref(), 'listening');
      const [response] = await once(http.get({ host: '127.0.0.1', port: server.address().port, agent: false }), 'response');
      await once(response.resume(), 'end');
      await vibe.flush();
      assert.ok(routes.includes('/'));
      probes.release();
    };`,
  measure: `
    lib.measure.time('step', () => 1);
    check = async () => {
      await lib.measure.save('points.xml');
      await lib.measure.load('points.xml');
      assert.match(lib.measure.report('csv'), /step/);
    };`,
};

/** The packages of ours that a program needs beside this one. */
export const companionsOf = (name) => ['api', ...(COMPANIONS[name] ?? [])];
const COMPANIONS = {
  console: ['backend-jmx'],
  agent: ['http', 'console', 'backend-jmx', 'backend-prometheus', 'cluster'],
};

/** A program, as an ES module or as CommonJS. `start` is given its async function, and by default prints "ok" after it. */
export function programFor(name, format, start = (main) => `(${main})().then(() => console.log('ok'));`) {
  const modules = {
    assert: 'node:assert',
    http: 'node:http',
    events: 'node:events',
    api: '@vibe/api',
    lib: `@vibe/${name}`,
    ...(name === 'console' && { jmxLib: '@vibe/backend-jmx' }),
  };
  const load = ([variable, module]) =>
    format === 'mjs' ? `import * as ${variable} from '${module}';` : `const ${variable} = require('${module}');`;
  const main = `async () => {
      const { once } = events;
      const builder = api.Vibe.builder();
      let backend, check;
      const errors = [];
      api.onError((error) => errors.push(error));
      ${USES[name]}
      const vibe = builder.withBackend(backend).build();
      await vibe.ready();
      vibe.export(new api.Counter()).at('jobs').done().get().increase(3);
      vibe.export(api.Events.builder().build()).at('alerts').done().get().register('on fire', 'ERROR');
      const timer = api.Timer.builder().build();
      timer.record(5);
      timer.merge(timer.toJSON());
      assert.equal(timer.read().samples, 2);
      await vibe.flush();
      await check?.();
      await vibe.destroy();
      if (errors.length > 0) throw errors[0];
    }`;
  return [...Object.entries(modules).map(load), start(main)].join('\n');
}

/** Runs a command with a mail server for these programs to send to. */
export async function runWithMail(folder, command, variables = {}) {
  const onData = (stream, _, done) => stream.on('end', done).resume();
  const smtp = new SMTPServer({
    disabledCommands: ['STARTTLS'],
    authOptional: true,
    disableReverseLookup: true,
    onData,
  });
  await once(smtp.listen(0, '127.0.0.1'), 'listening');
  try {
    return await runWith({ ...variables, SMTP_PORT: String(smtp.server.address().port) })(folder, ...command);
  } finally {
    smtp.close();
  }
}

export async function expectToRun(project, file, runner = [process.execPath], variables = {}) {
  expect((await runWithMail(project.folder, [...runner, file], variables)).stdout, file).toMatch(/^ok$/m);
}

export async function expectToUse(project, name, runner = undefined, variables = {}) {
  for (const format of ['mjs', 'cjs']) {
    project.write(`${name}.${format}`, programFor(name, format));
    await expectToRun(project, `${name}.${format}`, runner, variables);
  }
}

// The CPU that timing adds to a request, on node:http and on Express. Each way of timing has a process of its own, and
// they take short turns. REQUESTS_ROUNDS and REQUESTS_PROCESSES make a run shorter or longer.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { connect } from 'node:net';
import { cpuTime, serve } from '../support/meters.js';
import { table, TITLES } from '../support/report.js';
import { takeTurns } from '../support/subjects.js';
import { INSTRUMENTS } from './instruments.js';

const CONNECTIONS = 16;
const REQUESTS_A_CONNECTION = 125;
const WARM_UP_ROUNDS = 10;
const ROUNDS = Number(process.env.REQUESTS_ROUNDS ?? 40);
/** V8 compiles a little differently each time, which more rounds in one process would not even out. */
const PROCESSES = Number(process.env.REQUESTS_PROCESSES ?? 5);
const RESOURCES = ['orders', 'users', 'items', 'carts', 'invoices'];
const BODY = '{"ok":true}';

const SERVERS = {
  'node:http': async (answer, middleware) =>
    middleware ? (request, response) => middleware(request, response, () => answer(request, response)) : answer,
  async Express(answer, middleware) {
    const { default: express } = await import('express');
    const app = express();
    if (middleware) app.use(middleware);
    for (const resource of RESOURCES) app.use(`/${resource}`, express.Router().get('/', answer).get('/:id', answer));
    return app;
  },
};

export async function prepare({ name }, { server }) {
  const { middleware, count } = await INSTRUMENTS[name]();
  let served = 0;
  const answer = (_, response) => {
    served++;
    response.setHeader('Content-Type', 'application/json').end(BODY);
  };
  const { port } = await serve(await SERVERS[server](answer, middleware));
  return { port: () => port, cpuTime, verify: async () => count && assert.equal(await count(), served) };
}

async function askInTurn(port) {
  const socket = connect(port, '127.0.0.1');
  let asked = 0;
  const ask = () => socket.write(`GET /${RESOURCES[asked % RESOURCES.length]}/${asked++} HTTP/1.1\r\nHost: a\r\n\r\n`);
  socket.on('data', (data) => {
    if (data.at(-1) !== BODY.charCodeAt(BODY.length - 1)) return;
    if (asked < REQUESTS_A_CONNECTION) ask();
    else socket.end();
  });
  ask();
  await once(socket, 'close');
  assert.equal(asked, REQUESTS_A_CONNECTION);
}

/** Gives the server's microseconds of CPU for one request. */
async function loadOnce(subject, isLast) {
  const [port, before] = [await subject.call('port'), await subject.call('cpuTime')];
  await Promise.all(Array.from({ length: CONNECTIONS }, () => askInTurn(port)));
  const used = (await subject.call('cpuTime')) - before;
  if (isLast) await subject.call('verify');
  return (1000 * used) / (CONNECTIONS * REQUESTS_A_CONNECTION);
}

const quantile = (numbers, q) => numbers.toSorted((a, b) => a - b)[Math.round(q * (numbers.length - 1))];
const signed = (number) => `${number < 0 ? '−' : '+'}${Math.abs(number).toFixed(2)}`;

async function measure(server) {
  const rounds = WARM_UP_ROUNDS + ROUNDS;
  const plan = { libraries: Object.keys(INSTRUMENTS), options: { server }, processes: PROCESSES, rounds };
  const results = await takeTurns(import.meta.url, plan, loadOnce);
  const warm = (name) => results[name].filter((_, i) => i % rounds >= WARM_UP_ROUNDS);
  const bare = warm('bare');
  // Each turn is compared with the bare server's in the same round, when the machine was in the same mood.
  const added = (name, q = 0.5) =>
    quantile(
      warm(name).map((cpu, i) => cpu - bare[i]),
      q,
    );
  const rows = plan.libraries.map((name) => [
    TITLES[name] ?? 'No metrics again: the noise',
    quantile(warm(name), 0.5).toFixed(1),
    ...(name === 'bare'
      ? ['', '']
      : [signed(added(name)), `${signed(added(name, 0.25))} to ${signed(added(name, 0.75))}`]),
  ]);
  const judge = (most) => `${signed(most)} µs: ${added('vibe') <= most ? 'met' : '**missed**'}`;
  return [
    table(
      `What timing adds to a request on ${server}`,
      ['Timed with', 'CPU µs', 'Added', 'Middle half of rounds'],
      rows,
    ),
    `Medians of ${bare.length} rounds. A quarter of OpenTelemetry's is ${judge(added('opentelemetry') / 4)}.`,
    `prom-client's is ${judge(added('prom-client'))}.\n`,
  ].join('\n');
}

export const cases = Object.keys(SERVERS).map((server) => `requests on ${server}`);

export async function run(chosen) {
  const tables = [];
  for (const name of chosen) tables.push(await measure(name.replace('requests on ', '')));
  return tables.join('\n');
}

// A server under load that times every request, and is scraped meanwhile.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { connect } from 'node:net';
import { cpuTime, now, scrape, serve } from '../support/meters.js';
import { figure, table, TITLES } from '../support/report.js';
import { LIBRARIES, takeTurns } from '../support/subjects.js';
import { TAG_NAMES, tagSets, warmOtherFamilies } from '../support/workload.js';

const CONNECTIONS = 32;
const ROUND_MS = 200;
const ROUNDS_A_SCRAPE = 5;
const WARM_UP_ROUNDS = 10;
const ROUNDS = 50;
const SERIES = 1000;
const BODY = '{"ok":true}';

export async function prepare({ name, open }) {
  const library = name === 'bare' ? undefined : await open();
  if (library) await warmOtherFamilies(library);
  const timer = library?.timer('measured', { tagNames: TAG_NAMES, hasBuckets: true });
  const all = tagSets(SERIES);
  let served = 0;

  const { port } = await serve((request, response) => {
    if (request.url === '/metrics') return library ? library.handler(request, response) : response.end();
    const started = timer?.start();
    const { route, method, status } = all[served++ % SERIES];
    response.setHeader('Content-Type', 'application/json').end(BODY);
    timer?.stop(started, { route, method, status });
  });
  return {
    port: () => port,
    cpuTime,
    verify: async () => library && assert.equal(await library.countOf('measured'), served),
  };
}

/** Sends one request after another until `end`, and gives their number. */
async function keepAsking(port, end) {
  const socket = connect(port, '127.0.0.1');
  const ask = () => socket.write('GET / HTTP/1.1\r\nHost: localhost\r\n\r\n');
  let answers = 0;
  socket.on('data', (data) => {
    if (data.at(-1) !== BODY.charCodeAt(BODY.length - 1)) return;
    answers++;
    if (now() < end) ask();
    else socket.destroy();
  });
  ask();
  await once(socket, 'close');
  return answers;
}

async function loadOnce(subject, isLast, round) {
  const port = await subject.call('port');
  const [cpuBefore, startedAt] = [await subject.call('cpuTime'), now()];
  const askers = Array.from({ length: CONNECTIONS }, () => keepAsking(port, startedAt + ROUND_MS));
  const [counts] = await Promise.all([Promise.all(askers), round % ROUNDS_A_SCRAPE === 0 && scrape(port)]);
  const requests = counts.reduce((a, b) => a + b);
  const time = now() - startedAt;
  const cpu = (await subject.call('cpuTime')) - cpuBefore;
  if (isLast) await subject.call('verify');
  return { requests, time, cpu };
}

export const cases = ['http'];

export async function run() {
  // Many short turns, so that the machine's moods even out.
  const results = await takeTurns(import.meta.url, { libraries: ['bare', ...LIBRARIES], rounds: ROUNDS }, loadOnce);
  const total = (library, key) => results[library].slice(WARM_UP_ROUNDS).reduce((sum, round) => sum + round[key], 0);
  const rate = (library) => (1000 * total(library, 'requests')) / total(library, 'time');
  const rows = Object.keys(results).map((library) => [
    TITLES[library],
    figure(rate(library)),
    `${Math.round((100 * rate(library)) / rate('bare'))}%`,
    figure((1000 * total(library, 'cpu')) / total(library, 'requests')),
  ]);
  return table('An HTTP server under load', ['Timed with', 'Requests a second', 'Share', 'CPU µs a request'], rows);
}

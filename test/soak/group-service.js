// A node:cluster under the agent. Its first worker stays, and the soak has the others killed and reloaded.
import cluster from 'node:cluster';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { vibe } from '@vibe/agent';
import { Counter, Family, Timer } from '@vibe/api';
import { answer, reports, usage } from './inside.js';

function blockTheLoop() {
  for (const endsAt = Date.now() + 2000; Date.now() < endsAt;);
}

function work() {
  const expiring = (path, create) =>
    vibe
      .export(Family.of(['id'], create, { expireAfter: '10s' }))
      .at(path)
      .done()
      .get();
  const [jobs, timers] = [expiring('jobs', () => new Counter()), expiring('time', () => Timer.builder().build())];
  // It expires between its uses, and must come back each time.
  const kept = jobs.with({ id: 'kept' });
  createServer(({ url }, response) => {
    const id = Math.floor(Date.now() / 500);
    (url === '/kept' ? kept : jobs.with({ id })).increase();
    timers.with({ id }).record(Math.random() * 100);
    response.end(`${process.pid}`);
  }).listen(0, '127.0.0.1');
  answer({ usage, reports: () => reports, block: blockTheLoop });
}

async function lead() {
  const fork = async () => {
    const worker = cluster.fork();
    const [{ port }] = await once(worker, 'listening');
    return Object.assign(worker, { port });
  };
  const [steady, ...others] = await Promise.all([fork(), fork(), fork()]);
  let questions = 0;
  const ask = (question) =>
    new Promise((resolve) => {
      const asked = ++questions;
      const hear = ({ id, answer }) => id === asked && (steady.off('message', hear), resolve(answer));
      steady.on('message', hear).send({ id: asked, question });
    });
  const end = (worker) => once(worker.disconnect(), 'exit');

  answer({
    port: () => steady.port,
    usage: async () => ({ hub: await usage(), worker: await ask('usage') }),
    block: () => ask('block'),

    async kill() {
      const { process: victim } = others.shift();
      const killedAt = Date.now();
      victim.kill('SIGKILL');
      others.push(await fork());
      return { pid: victim.pid, killedAt };
    },

    async reload() {
      for (let i = 0; i < 2; i++) {
        others.push(await fork());
        await end(others.shift());
      }
    },

    async close() {
      const all = { ...(await ask('reports')), ...reports };
      await Promise.all([steady, ...others].map(end));
      return all;
    },
  });
}

await (cluster.isPrimary ? lead() : work());

import { vibe } from '@vibe/agent'; // First, so that it sees the server being made.
import { Check, Conditions } from '@vibe/api';
import { setTimeout as sleep } from 'node:timers/promises';
import Fastify from 'fastify';

type WithId = { Params: { id: string } };

const pending = new Set<string>();
const backlog = Check.builder()
  .whenProbe(() => pending.size)
  .withCheckInterval('1s')
  .is(Conditions.above(10))
  .withSeverity('ERROR')
  .build();
vibe.export(backlog).at('jobs', 'backlog').done();

/** Holds up every other request. */
function repriceEverything(): number {
  let repriced = 0;
  for (const end = Date.now() + 2000; Date.now() < end;) repriced++;
  return repriced;
}

const app = Fastify();
app.get<WithId>('/quotes/:id', ({ params }) => sleep(params.id.endsWith('0') ? 200 : 20, params));
app.post<WithId>('/jobs/:id', ({ params }) => pending.add(params.id).size);
app.delete('/jobs', () => (pending.clear(), 0));
app.post('/reprice', () => repriceEverything());

async function stop(): Promise<void> {
  await app.close();
  await vibe.destroy();
  process.exit(0);
}

process.once('SIGTERM', () => void stop());
void app.listen({ port: Number(process.env.PORT), host: '127.0.0.1' });

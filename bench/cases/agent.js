// What `--import @vibe/agent` adds to the start of a service, with its defaults.
import { execFileSync } from 'node:child_process';
import { figure, table } from '../support/report.js';
import { median } from '../support/subjects.js';

const ROUNDS = 21;
const LIMIT_MS = 100;

// Free ports, as the default ones may be taken. Reading extra certificates would only add noise.
const env = { ...process.env, VIBE_CONSOLE_PORT: '0', VIBE_PROMETHEUS_PORT: '0', NODE_EXTRA_CA_CERTS: undefined };

function start(...flags) {
  const options = { cwd: import.meta.dirname, env, stdio: ['ignore', 'pipe', 'ignore'] };
  return JSON.parse(
    execFileSync(process.execPath, ['--expose-gc', ...flags, '../support/starting-service.cjs'], options),
  );
}

export const cases = ['agent-start'];

export function run() {
  const rounds = Array.from({ length: ROUNDS }, () => [start(), start('--import', '@vibe/agent')]);
  const row = (label, key, limit) => {
    const [bare, watched] = [0, 1].map((i) => median(rounds.map((round) => round[i][key])));
    const added = watched - bare;
    const target = limit ? `under ${limit}: ${added < limit ? 'met' : '**missed**'}` : '';
    return [label, figure(bare), figure(watched), figure(added), target];
  };
  return table(
    `A start with the agent, by medians of ${ROUNDS} rounds`,
    ['Case', 'Without', 'With', 'Added', 'Target'],
    [
      row('Milliseconds until it listens', 'milliseconds', LIMIT_MS),
      row('Resident memory, MiB', 'rss'),
      row('Heap, MiB', 'heap'),
    ],
  );
}

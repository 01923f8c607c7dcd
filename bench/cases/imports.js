// The time of `import`, in a process that has loaded nothing else.
import { execFileSync } from 'node:child_process';
import { ratioTable } from '../support/report.js';
import { eachLibrary, median } from '../support/subjects.js';

const ROUNDS = 9;

const PEERS = {
  'prom-client': ['prom-client'],
  platformatic: ['@platformatic/prom-client'],
  'prometheus-io': ['@prometheus-io/client'],
};
const CASES = {
  'import-api': {
    label: 'The API',
    target: 2,
    against: 'prom-client',
    packages: { vibe: ['@vibe/api'], ...PEERS, opentelemetry: ['@opentelemetry/sdk-metrics'] },
  },
  'import-prometheus': {
    label: 'All that it takes to serve Prometheus',
    packages: {
      vibe: ['@vibe/api', '@vibe/backend-prometheus'],
      ...PEERS,
      opentelemetry: ['@opentelemetry/sdk-metrics', '@opentelemetry/exporter-prometheus'],
    },
  },
};

function timeImport(packages) {
  const source = `
    const startedAt = process.hrtime.bigint();
    for (const name of ${JSON.stringify(packages)}) await import(name);
    const milliseconds = Number(process.hrtime.bigint() - startedAt) / 1e6;
    console.log(String(milliseconds));`;
  return Number(execFileSync(process.execPath, ['--input-type=module', '-e', source], { cwd: import.meta.dirname }));
}

export const cases = Object.keys(CASES);

export function run(names) {
  const rows = names.map((name) => {
    const times = {};
    for (let round = 0; round < ROUNDS; round++) {
      for (const [library, packages] of Object.entries(CASES[name].packages)) {
        (times[library] ??= []).push(timeImport(packages));
      }
    }
    return { ...CASES[name], figures: eachLibrary(times, median) };
  });
  return ratioTable('Milliseconds to import', rows);
}

// Prints the figures of docs/performance.md, as Markdown. `npm run bench -- counter scrape` runs only the cases whose
// names contain one of those words.
import { readFileSync } from 'node:fs';
import { availableParallelism, cpus } from 'node:os';
import * as accuracy from './cases/accuracy.js';
import * as agent from './cases/agent.js';
import * as calls from './cases/calls.js';
import * as diagnostics from './cases/diagnostics.js';
import * as families from './cases/families.js';
import * as http from './cases/http.js';
import * as imports from './cases/imports.js';
import * as influxdb from './cases/influxdb.js';
import * as memory from './cases/memory.js';
import * as otlp from './cases/otlp.js';
import * as protobuf from './cases/protobuf.js';
import * as scaling from './cases/scaling.js';
import * as scrapes from './cases/scrapes.js';
import * as group from './group/cost.js';
import * as requests from './requests/cost.js';

const SECTIONS = [
  calls,
  scrapes,
  protobuf,
  families,
  influxdb,
  otlp,
  memory,
  imports,
  agent,
  accuracy,
  scaling,
  http,
  requests,
  group,
  diagnostics,
];
const PEERS = [
  'prom-client',
  '@platformatic/prom-client',
  '@prometheus-io/client',
  '@opentelemetry/sdk-metrics',
  '@opentelemetry/exporter-metrics-otlp-proto',
  '@influxdata/influxdb-client',
];

function withVersion(name) {
  const { version } = JSON.parse(readFileSync(new URL(`../node_modules/${name}/package.json`, import.meta.url)));
  return `${name} ${version}`;
}

const words = process.argv.slice(2);
const all = SECTIONS.flatMap(({ cases }) => cases);
const unknown = words.find((word) => !all.some((name) => name.includes(word)));
if (unknown !== undefined) {
  console.error(`No case has "${unknown}" in its name. The cases are:\n${all.join('\n')}`);
  process.exit(1);
}

const machine = `${availableParallelism()} cores of ${cpus()[0].model.trim()} (${process.platform}, ${process.arch})`;
console.log(`Node ${process.versions.node} on ${machine}, with ${PEERS.map(withVersion).join(', ')}.\n`);
for (const { cases, run } of SECTIONS) {
  const chosen = cases.filter((name) => words.length === 0 || words.some((word) => name.includes(word)));
  if (chosen.length > 0) console.log(await run(chosen));
}

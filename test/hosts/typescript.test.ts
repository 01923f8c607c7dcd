import { expect, test } from 'vitest';
import { packages } from '../../scripts/packages.js';
import { hostTool, projectWithEverything } from '../support/installs.js';
import { tool } from '../support/workspace.js';

const specifiers = packages.flatMap(({ entries }) => entries.map(({ specifier }) => specifier));

/** Exports every value of every entry, and what each `builder()` gives, with no annotation. */
async function everything(project) {
  project.write(
    'list.mjs',
    `for (const [i, name] of ${JSON.stringify(specifiers)}.entries()) {
      console.log(\`import * as entry\${i} from '\${name}';\`);
      for (const [key, value] of Object.entries(name.endsWith('/agent') ? {} : await import(name))) {
        console.log(\`export const \${key}\${i} = entry\${i}.\${key};\`);
        if (value?.builder?.length === 0) console.log(\`export const \${key}Builder\${i} = entry\${i}.\${key}.builder();\`);
      }
    }`,
  );
  return project.node('list.mjs');
}

const LIBRARY = `
  import * as http2 from 'node:http2';
  import * as api from '@vibe/api';
  import { WebConsole } from '@vibe/console';
  import { InfluxDBBackend } from '@vibe/backend-influxdb';
  import { JmxBackend, MBeanExporter } from '@vibe/backend-jmx';
  import { PrometheusBackend } from '@vibe/backend-prometheus';
  import { measure } from '@vibe/measure';
  export const jmx = JmxBackend.builder().build();
  export const page = WebConsole.builder().withJmx(jmx).build();
  export const vibe = api.Vibe.builder().withBackend(page).build();
  export const timers = api.Family.of(['route'], () => api.Timer.builder().build());
  export const merged = api.Probe.merged().add('memory', api.NodeProbes.memory()).add('late', async () => 1).build();
  export const rate = new api.Counter().apply(api.Change.perSecond());
  export const sampler = api.TimeSampler.forProbe(rate).build();
  export const check = api.Check.builder().whenTimeSampler(sampler).is(api.Conditions.above(1)).build();
  export const events = vibe.export(api.Events.builder<Error>().build()).at('events').done();
  export const others = [api.Average.average(), api.NodeProbes.eventLoopDelay(), measure.point('a'), measure.managed()];
  export const registration = new MBeanExporter(jmx.server).register({});
  export const halfBuilt = [
    api.Probe.merged().add('one', () => 1),
    api.SampledProbe.merged().add('rate', rate),
    api.Check.builder().whenProbe(rate),
    api.Check.builder().whenSupplier(() => true),
    InfluxDBBackend.builder().v1(),
    InfluxDBBackend.builder().v2(),
  ] as const;
  export const handlers = [jmx.handler, page.handler, PrometheusBackend.builder().build().handler] as const;
  for (const handler of handlers) http2.createServer(handler);
  // @ts-expect-error: the types are not any.
  vibe.export(1);`;

const MIXED = `
  import type { Vibe } from '@vibe/api';
  import { timers, vibe } from './library.cjs';
  const same: Vibe = vibe;
  same.export(timers);`;

test.each([
  ['5', 'commonjs', 'node10', ['ts']],
  ['5', 'node16', 'node16', ['mts', 'cts']],
  ['5', 'nodenext', 'nodenext', ['mts', 'cts']],
  ['5', 'esnext', 'bundler', ['ts']],
  ['6', 'nodenext', 'nodenext', ['mts', 'cts']],
])(
  'under TypeScript %s with %s and %s, a library can export what it makes',
  async (version, module, moduleResolution, endings) => {
    using project = await projectWithEverything();
    const all = await everything(project);
    for (const ending of endings) {
      project.write(`library.${ending}`, LIBRARY);
      project.write(`everything.${ending}`, all);
    }
    if (endings.includes('cts')) project.write('mixed.mts', MIXED);
    const compilerOptions = { module, moduleResolution, target: 'es2021', lib: ['es2021'], types: ['node'] };
    const checks = { strict: true, esModuleInterop: true, declaration: true, skipDefaultLibCheck: true };
    project.write('tsconfig.json', JSON.stringify({ compilerOptions: { ...compilerOptions, ...checks } }));
    expect(await project.node(version === '5' ? await hostTool('typescript/bin/tsc') : tool('tsc'))).toBe('');
  },
);

import { NOTES_PATH } from '#internal/meeting';
import type { PrometheusBackend } from '@vibe/backend-prometheus';
import { load } from '../load.js';
import type { Context, Part } from './part.js';

interface Registry {
  metrics(): string | PromiseLike<string>;
}

export const PROMETHEUS: Part = {
  title: 'Prometheus',
  namedBy: ['PROMETHEUS_PORT'],
  variables: ['HOST', 'PROCESS_METRICS', 'NATIVE_HISTOGRAMS', 'REGISTRY'].map((name) => `PROMETHEUS_${name}`),
  isDefault: true,
  replacesDefaults: true,
  create(context) {
    const backend = build(context);
    const host = context.variables.read('PROMETHEUS_HOST', (host) => (host.includes(':') ? `[${host}]` : host));
    const opensWith = host ? undefined : 'VIBE_PROMETHEUS_HOST';
    return {
      backends: [backend],
      places: () =>
        backend.port
          ? [{ text: `Prometheus on http://${host ?? '127.0.0.1'}:${backend.port}/metrics`, opensWith }]
          : [],
    };
  },
  follow(context) {
    if (!context.variables.names.some((name) => /^PROMETHEUS_(PROCESS_METRICS|REGISTRY)$/.test(name))) return {};
    const { name, workerNotes } = build(context);
    return {
      attach: (vibe) =>
        workerNotes &&
        vibe
          .export(workerNotes.probe)
          .at(NOTES_PATH + name)
          .done(),
    };
  },
};

function build({ env, variables, retriesDefaultPorts: retry }: Context): PrometheusBackend {
  const builder = load('@vibe/backend-prometheus').PrometheusBackend.builder().withPort(9464, { retry });
  variables.read('PROMETHEUS_REGISTRY', (name) => builder.withRegistry(registryOf(name)));
  return builder.withEnvironment(env).build();
}

/** The application's own copy of a package. It is looked for when it is first read, as PM2 names the script late. */
function registryOf(name: string): Registry {
  let register: Registry | undefined;
  function find(): Registry {
    const { createRequire } = process.getBuiltinModule('node:module');
    const from = process.argv[1] ?? 'package.json';
    try {
      const found = createRequire(process.getBuiltinModule('node:path').resolve(from))(name) as { register?: Registry };
      if (found.register) return found.register;
    } catch (cause) {
      throw new Error(`VIBE_PROMETHEUS_REGISTRY names ${name}, which cannot be loaded from ${from}`, { cause });
    }
    throw new Error(`VIBE_PROMETHEUS_REGISTRY names ${name}, which exports no register`);
  }
  return { metrics: () => (register ??= find()).metrics() };
}

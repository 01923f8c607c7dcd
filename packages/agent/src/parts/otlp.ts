import { Variables } from '#internal/environment';
import { load } from '../load.js';
import type { Part } from './part.js';

export const OTLP: Part = {
  title: 'OTLP',
  namedBy: [],
  variables: [],
  replacesDefaults: true,
  pushes: true,
  /** By an endpoint for metrics or logs, unless that signal is turned off, as where the endpoint is only for traces. */
  isNamedIn(env) {
    const variables = new Variables('OTEL_', env);
    const word = (name: string) => variables.read(name, (text) => text.trim().toLowerCase());
    const isSent = (signal: string): boolean =>
      Boolean(word(`EXPORTER_OTLP_${signal}_ENDPOINT`) ?? word('EXPORTER_OTLP_ENDPOINT')) &&
      word(`${signal}_EXPORTER`) !== 'none';
    return word('SDK_DISABLED') !== 'true' && ['METRICS', 'LOGS'].some(isSent);
  },
  create: ({ env }) => ({
    backends: [load('@vibe/backend-otlp').OtlpBackend.builder().withEnvironment(env).build()],
    places: () => [{ text: 'pushing by OTLP' }],
  }),
};

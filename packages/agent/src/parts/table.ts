import { toPaths } from '../settings/lists.js';
import { attempt } from '../telling/say.js';
import { load } from '../load.js';
import { PROFILES, WATCHDOG } from './diagnostics.js';
import { CONSOLE, JMX } from './management.js';
import { OTLP } from './otlp.js';
import type { Part } from './part.js';
import { PROMETHEUS } from './prometheus.js';

const INFLUXDB: Part = {
  title: 'InfluxDB',
  namedBy: ['INFLUX_URL', 'INFLUX_URL_FILE'],
  variables: ['DATABASE', 'BUCKET', 'ORG', 'TOKEN', 'TOKEN_FILE', 'USER', 'PASSWORD', 'PASSWORD_FILE'].map(
    (name) => `INFLUX_${name}`,
  ),
  replacesDefaults: true,
  pushes: true,
  create: ({ env }) => ({
    backends: [load('@vibe/backend-influxdb').InfluxDBBackend.builder().withEnvironment(env).build()],
    places: () => [{ text: 'pushing to InfluxDB' }],
  }),
};

const MAIL: Part = {
  title: 'Mail',
  namedBy: ['MAIL_URL', 'MAIL_URL_FILE'],
  variables: ['MAIL_FROM', 'MAIL_TO', 'MAIL_SEVERITY'],
  replacesDefaults: true,
  pushes: true,
  create: ({ env }) => ({
    backends: [load('@vibe/backend-mail').MailBackend.builder().withEnvironment(env).build()],
    places: () => [{ text: 'mailing alerts' }],
  }),
};

const LOG: Part = {
  title: 'The log',
  namedBy: ['LOG'],
  variables: ['LOG_FORMAT'],
  create: ({ env }) => ({
    backends: [load('@vibe/backend-logging').LoggingBackend.builder().withEnvironment(env).build()],
  }),
};

const HTTP: Part = {
  title: 'The timing of HTTP',
  namedBy: [],
  variables: ['HTTP_IGNORE'],
  isSource: true,
  create: ({ variables }) => ({
    attach(vibe) {
      const paths = attempt('Every path is counted', () => variables.read('HTTP_IGNORE', toPaths));
      const ignore = paths && (({ url = '' }: { url?: string }) => paths.has(url.split('?', 1)[0]!));
      load('@vibe/http').HttpProbes.exportTo(vibe, { ignore });
    },
  }),
};

/** All that the agent can run, in the order in which it is made. A part's package is also named in `require.cts`. */
export const PARTS: readonly Part[] = [JMX, CONSOLE, PROMETHEUS, INFLUXDB, OTLP, MAIL, LOG, HTTP, WATCHDOG, PROFILES];

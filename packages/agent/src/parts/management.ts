import type { JmxBackend, JmxBackendBuilder } from '@vibe/backend-jmx';
import { isOn } from '../settings/choice.js';
import { load } from '../load.js';
import type { Context, Part, Running } from './part.js';

interface RunningJmx extends Running {
  readonly builder: JmxBackendBuilder;
  /** Absent where no port of its own is named. */
  readonly jmx?: JmxBackend;
}

const PORTS = ['JMX_PORT', 'JMX_HTTP_PORT'];
const LOCKED = 'The console is read-only: VIBE_JMX_USER and VIBE_JMX_PASSWORD unlock it.';

export const JMX: Part = {
  title: 'JMX',
  namedBy: PORTS,
  variables: [
    ...['HOST', 'ADVERTISED_HOST', 'ADVERTISED_PORT', 'TLS_KEY', 'TLS_CERT'],
    ...['USER', 'PASSWORD', 'PASSWORD_FILE', 'ROLE', 'ANONYMOUS'],
  ].map((name) => `JMX_${name}`),
  replacesDefaults: true,
  create({ env, variables }): RunningJmx {
    const builder = load('@vibe/backend-jmx').JmxBackend.builder().withPort(false).withEnvironment(env);
    if (!PORTS.some((name) => isOn(variables, name))) return { builder };
    const jmx = builder.build();
    const opensWith = variables.names.includes('JMX_HOST') ? undefined : 'VIBE_JMX_HOST';
    const places = () => [
      ...(jmx.url ? [{ text: `JMX on ${jmx.url}`, opensWith }] : []),
      ...(jmx.httpPort ? [{ text: `Jolokia on port ${jmx.httpPort} at /jolokia`, opensWith }] : []),
    ];
    return { builder, jmx, backends: [jmx], beanServers: [jmx.server], places };
  },
};

export const CONSOLE: Part = {
  title: 'The console',
  namedBy: ['CONSOLE_PORT'],
  variables: ['CONSOLE_HOST'],
  isDefault: true,
  replacesDefaults: true,
  needs: JMX,
  create({ env, variables, made, retriesDefaultPorts: retry }: Context) {
    const { builder, jmx } = made.get(JMX) as RunningJmx;
    const { names } = variables;
    const isLocked = !names.includes('JMX_USER') && !names.includes('JMX_ANONYMOUS');
    const page = load('@vibe/console').WebConsole.builder();
    page.withPort(9465, { retry }).withHost('127.0.0.1').withEnvironment(env);

    // With no login, a JMX port that was asked for lets its local clients operate. The console then has its own guards.
    if (isLocked) builder.allowAnonymous('readonly');
    const guards = jmx && !isLocked ? jmx : builder.withPort(false).withHttpPort(false).build();
    const backend = page.withJmx(guards).build();
    const opensWith = names.includes('CONSOLE_HOST') ? undefined : 'VIBE_CONSOLE_HOST';
    return {
      backends: guards === jmx ? [backend] : [guards, backend],
      beanServers: guards === jmx ? [] : [guards.server],
      places: () =>
        backend.url ? [{ text: `console on ${backend.url}`, opensWith, note: isLocked ? LOCKED : undefined }] : [],
    };
  },
};

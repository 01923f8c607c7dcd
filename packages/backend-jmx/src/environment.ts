import type { TlsOptions } from 'node:tls';
import { toHost, toPort, toPortOrFalse, Variables } from '#internal/environment';
import { invalid } from './errors.js';
import type { JmxRole } from './server/access.js';

/** The part of the builder that variables can reach. */
interface Builder {
  withPort(port: number | false): this;
  withHttpPort(port: number | false): this;
  withHost(host: string): this;
  withAdvertisedAddress(host: string, port?: number): this;
  addUser(user: string, password: string, role: JmxRole): this;
  allowAnonymous(role: JmxRole): this;
  withTls(options: TlsOptions): this;
}

/** Applies the `VIBE_JMX_` variables. An error names the variable at fault. */
export function applyEnvironment(builder: Builder, environment: NodeJS.ProcessEnv): void {
  const variables = new Variables('VIBE_JMX_', environment);
  const read = variables.read.bind(variables);

  read('PORT', (port) => builder.withPort(toPortOrFalse(port)));
  read('HTTP_PORT', (port) => builder.withHttpPort(toPortOrFalse(port)));
  read('HOST', (host) => builder.withHost(toHost(host)));

  const advertisedPort = read('ADVERTISED_PORT', toPort);
  const advertised = read('ADVERTISED_HOST', (host) => builder.withAdvertisedAddress(toHost(host), advertisedPort));
  if (advertisedPort !== undefined && !advertised)
    throw invalid('VIBE_JMX_ADVERTISED_PORT needs VIBE_JMX_ADVERTISED_HOST.');

  const password = variables.secret('PASSWORD');
  const role = read('ROLE', toRole);
  const user = read('USER', (user) => {
    if (/[\s:]/.test(user)) throw invalid('The name must have no space or colon.');
    return builder.addUser(user, password ?? variables.missing('PASSWORD'), role ?? 'readwrite');
  });
  if (!user && (password !== undefined || role)) variables.missing('USER');
  read('ANONYMOUS', (role) => builder.allowAnonymous(toRole(role)));

  const cert = variables.file('TLS_CERT', String);
  const tls = variables.file('TLS_KEY', (key) => builder.withTls({ key, cert: cert ?? variables.missing('TLS_CERT') }));
  if (cert !== undefined && !tls) variables.missing('TLS_KEY');
}

function toRole(text: string): JmxRole {
  if (text === 'readonly' || text === 'readwrite') return text;
  throw invalid('The role must be readonly or readwrite.');
}

import { JmxBackend } from '../backend.js';
import { Variables } from '#internal/environment';
import { invalid } from '../errors.js';
import { isLoopback, type JmxRole } from '../server/access.js';

function toPort(text: string): number {
  if (/^\d+$/.test(text) && Number(text) <= 65_535) return Number(text);
  throw invalid(`"${text}" is not a port. Give a number up to 65535, or 0 for a free one.`);
}

/** The backend that the `VIBE_JMX_` variables describe. An error names the variable at fault. */
export function backendFrom(environment: NodeJS.ProcessEnv): JmxBackend {
  const builder = JmxBackend.builder();
  const variables = new Variables('VIBE_JMX_', environment);
  const read = variables.read.bind(variables);

  read('PORT', (port) => builder.withPort(port === 'false' ? false : toPort(port)));
  read('HTTP_PORT', (port) => builder.withHttpPort(toPort(port)));
  const host = read('HOST', (host) => (builder.withHost(host), host));

  const advertisedPort = read('ADVERTISED_PORT', toPort);
  const advertised = read('ADVERTISED_HOST', (host) => builder.withAdvertisedAddress(host, advertisedPort));
  if (advertisedPort !== undefined && !advertised)
    throw invalid('VIBE_JMX_ADVERTISED_PORT needs VIBE_JMX_ADVERTISED_HOST.');

  const password = variables.secret('PASSWORD');
  const role = read('ROLE', toRole);
  const user = read('USER', (user) =>
    builder.addUser(user, password ?? missing('VIBE_JMX_PASSWORD'), role ?? 'readwrite'),
  );
  if (!user && (password !== undefined || role)) missing('VIBE_JMX_USER');
  const anonymous = read('ANONYMOUS', (role) => builder.allowAnonymous(toRole(role)));

  const cert = variables.file('TLS_CERT', String);
  const tls = variables.file('TLS_KEY', (key) => builder.withTls({ key, cert: cert ?? missing('VIBE_JMX_TLS_CERT') }));
  if (cert !== undefined && !tls) missing('VIBE_JMX_TLS_KEY');

  if (host && !isLoopback(host) && !user && !anonymous) {
    throw invalid(`VIBE_JMX_HOST: ${host} needs VIBE_JMX_USER and VIBE_JMX_PASSWORD, or VIBE_JMX_ANONYMOUS=readonly.`);
  }
  return builder.build();
}

function toRole(text: string): JmxRole {
  if (text === 'readonly' || text === 'readwrite') return text;
  throw invalid('The role must be readonly or readwrite.');
}

function missing(variable: string): never {
  throw invalid(`${variable} must be set too.`);
}

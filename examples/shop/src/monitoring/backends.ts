import { createServer } from 'node:net';
import { listen } from '@vibe/api';
import { InfluxDBBackend } from '@vibe/backend-influxdb';
import { JmxBackend } from '@vibe/backend-jmx';
import { MailBackend } from '@vibe/backend-mail';
import { PrometheusBackend } from '@vibe/backend-prometheus';
import { WebConsole } from '@vibe/console';

const { env } = process;

export type Backends = Awaited<ReturnType<typeof createBackends>>;

/** Each takes the agent's `VIBE_` variables, which win over the demo's own. */
export async function createBackends() {
  const jmx = JmxBackend.builder()
    .withPort(await portFor(env.JMX_PORT, 9010))
    .withEnvironment()
    .build();
  return {
    jmx,
    page: WebConsole.builder()
      .withJmx(jmx)
      .withTitle('Shop')
      .withInterval('1s')
      .withPort(await portFor(env.CONSOLE_PORT, 8080))
      .withEnvironment()
      .build(),
    prometheus: PrometheusBackend.builder()
      .withPort(await portFor(env.PROMETHEUS_PORT, 9464))
      .withEnvironment()
      .build(),
    influx: env.INFLUX_URL || env.VIBE_INFLUX_URL || env.VIBE_INFLUX_URL_FILE ? influx() : undefined,
    mail: env.SMTP_HOST || env.VIBE_MAIL_URL || env.VIBE_MAIL_URL_FILE ? mail() : undefined,
  };
}

/** The port that was asked for, or else the usual one, or a free one where that is taken. */
async function portFor(asked: string | undefined, usual: number): Promise<number> {
  if (asked) return Number(asked);
  try {
    await (await listen(createServer(), { name: 'The shop', port: usual })).close();
    return usual;
  } catch {
    return 0;
  }
}

function influx(): InfluxDBBackend {
  const builder = InfluxDBBackend.builder();
  if (env.INFLUX_URL) builder.withUrl(env.INFLUX_URL);
  if (env.INFLUX_TOKEN) builder.withToken(env.INFLUX_TOKEN);
  if (env.INFLUX_USER) builder.withAuthentication(env.INFLUX_USER, env.INFLUX_PASSWORD ?? '');
  if (env.INFLUX_BUCKET)
    builder
      .v2()
      .withBucket(env.INFLUX_BUCKET)
      .withOrganization(env.INFLUX_ORG ?? '')
      .done();
  else
    builder
      .v1()
      .withDatabase(env.INFLUX_DATABASE ?? 'shop')
      .done();
  return builder.withEnvironment().build();
}

function mail(): MailBackend {
  const builder = MailBackend.builder()
    .withSender(env.MAIL_FROM ?? 'shop@example.org')
    .addRecipient(env.MAIL_TO ?? 'ops@example.org');
  if (env.SMTP_HOST) builder.withSmtpServer(env.SMTP_HOST, Number(env.SMTP_PORT ?? 25));
  if (env.SMTP_USER) builder.withAuthentication(env.SMTP_USER, env.SMTP_PASSWORD ?? '');
  return builder.withEnvironment().build();
}

import { serve } from './meters.js';

/** Every backend that reads histograms, but for Prometheus. What they send is thrown away. */
export async function otherBackends() {
  const [{ InfluxDBBackend }, { JmxBackend }, { LoggingBackend }, { WebConsole }] = await Promise.all(
    ['backend-influxdb', 'backend-jmx', 'backend-logging', 'console'].map((name) => import(`@vibe/${name}`)),
  );
  const { port } = await serve((request, response) => request.resume().on('end', () => response.writeHead(204).end()));
  const ignore = () => {};
  const logger = { debug: ignore, info: ignore, warn: ignore, error: ignore };
  const jmx = JmxBackend.builder().withPort(false).build();
  return [
    InfluxDBBackend.builder().withUrl(`http://127.0.0.1:${port}`).v1().withDatabase('bench').done().build(),
    LoggingBackend.builder().logSamples().withLogger(logger).build(),
    jmx,
    WebConsole.builder().withJmx(jmx).withPort(0).build(),
  ];
}

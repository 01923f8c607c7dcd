// Ways to time a server's requests. Each has the same buckets, and labels by method, route and status. `middleware` is
// for those that need one, and `count` gives the number of requests that were timed.
import { createRequire } from 'node:module';

const require = createRequire(import.meta.url);
const sum = (numbers) => numbers.reduce((a, b) => a + b, 0);

export const INSTRUMENTS = {
  bare: async () => ({}),
  /** A second process with nothing in it. What it seems to add is the noise. */
  control: async () => ({}),

  async vibe() {
    const { Vibe } = await import('@vibe/api');
    const { HttpProbes } = await import('@vibe/http');
    const timers = [];
    // Recording calls no backend, so one that only keeps the timers costs what any other does between scrapes.
    const backend = { exportHistogram: (_, timer) => void timers.push(timer) };
    HttpProbes.exportTo(Vibe.builder().withBackend(backend).build());
    return { count: () => sum(timers.map((timer) => timer.read().samples)) };
  },

  async 'prom-client'() {
    const durations = new (require('prom-client').Histogram)({
      name: 'http_server_request_duration_seconds',
      help: 'Duration of requests',
      labelNames: ['method', 'route', 'status'],
      buckets: [0.005, 0.01, 0.025, 0.05, 0.075, 0.1, 0.25, 0.5, 0.75, 1, 2.5, 5, 7.5, 10],
    });
    return {
      middleware(request, response, next) {
        const stop = durations.startTimer();
        response.on('finish', () =>
          stop({ method: request.method, route: request.route?.path ?? '', status: response.statusCode }),
        );
        next();
      },
      async count() {
        const { values } = await durations.get();
        return sum(values.filter(({ metricName }) => metricName.endsWith('_count')).map(({ value }) => value));
      },
    };
  },

  /** Metrics only: there is no tracer and no context manager, and Express is not instrumented. */
  async opentelemetry() {
    const { MeterProvider, MetricReader } = require('@opentelemetry/sdk-metrics');
    const { HttpInstrumentation } = require('@opentelemetry/instrumentation-http');
    const reader = new (class extends MetricReader {
      async onForceFlush() {}
      async onShutdown() {}
    })();
    new HttpInstrumentation().setMeterProvider(new MeterProvider({ readers: [reader] }));
    // It patches the module when that is next required.
    require('node:http');
    return {
      async count() {
        const metrics = (await reader.collect()).resourceMetrics.scopeMetrics.flatMap(({ metrics }) => metrics);
        const { dataPoints } = metrics.find(({ descriptor }) => descriptor.name.startsWith('http.server.'));
        return sum(dataPoints.map(({ value }) => value.count));
      },
    };
  },
};

import { once } from 'node:events';
import type { AddressInfo } from 'node:net';
import { Vibe } from '@vibe/api';
import { LogLevelsBean, MBeanExporter } from '@vibe/backend-jmx';
import { LoggingBackend } from '@vibe/backend-logging';
import { ProfilesBean } from '@vibe/diagnostics';
import { createBackends } from './monitoring/backends.js';
import { exportAll, exportSummary } from './monitoring/exports.js';
import { Terminal } from './monitoring/terminal.js';
import { Customers } from './service/customers.js';
import { Database } from './service/database.js';
import { Reports } from './service/reports.js';
import { Store } from './service/store.js';

export async function openShop() {
  const terminal = new Terminal();
  const backends = await createBackends();
  const vibe = Vibe.builder()
    .withBackend(LoggingBackend.builder().logEvents().withLogger(terminal).withEnvironment().build())
    .withBackend(backends.jmx)
    .withBackend(backends.page)
    .withBackend(backends.prometheus)
    .withBackend(backends.influx)
    .withBackend(backends.mail)
    .build();
  await vibe.ready();

  const database = new Database();
  const store = new Store(database);
  await once(store.server.listen(0, '127.0.0.1'), 'listening');
  const customers = new Customers((store.server.address() as AddressInfo).port);

  const summary = Vibe.builder()
    .withBackend(LoggingBackend.builder().logSamples().withLogger(terminal).build())
    .build();
  exportAll(vibe, store, database);
  exportSummary(summary, database);

  const reports = new Reports();
  const exporter = new MBeanExporter(backends.jmx.server);
  exporter.registerAll([database, customers, reports, new LogLevelsBean({ terminal }), new ProfilesBean()]);

  async function close(): Promise<void> {
    reports.stop();
    await customers.leave();
    store.server.close();
    await Promise.all([vibe.destroy(), summary.destroy()]);
  }

  return { vibe, backends, store, customers, close };
}

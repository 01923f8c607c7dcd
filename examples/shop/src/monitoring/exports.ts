import { Average, Change, Check, Conditions, EventSeverity, NodeProbes, Scale, type Vibe } from '@vibe/api';
import { Watchdog } from '@vibe/diagnostics';
import { HttpProbes } from '@vibe/http';
import type { Database } from '../service/database.js';
import type { Store } from '../service/store.js';

/** Everything, for the console, JMX, Prometheus, InfluxDB and mail. */
export function exportAll(vibe: Vibe, store: Store, database: Database): void {
  const waiting = (): number => database.waiting;
  const overloaded = Check.builder()
    .whenProbe(waiting)
    .withCheckInterval('1s')
    .apply(Average.averageOver('3s'))
    .is(Conditions.above(10))
    .whenMetRepeatEvery('1m')
    .withSeverity(EventSeverity.ERROR)
    .build();
  const blocks = Watchdog.builder()
    .withThreshold('500ms')
    .withCaptureInterval('2s')
    .withSeverity(EventSeverity.ERROR)
    .build();
  const income = store.revenue.apply(Change.perSecond()).apply(Average.averageOver('30s')).apply(Scale.multiply(60));

  vibe.export(database.queries).at('db', 'queries').withDescription('Time of a query, with its wait').done();
  vibe.export(waiting).at('db', 'waiting').withDescription('Queries that wait for a connection').done();
  vibe
    .export(overloaded)
    .at('db', 'overloaded')
    .withDescription('More than 10 queries wait for a connection. Raise the poolSize of shop:name=Database')
    .done();
  vibe.export(store.orders).at('shop', 'orders').withDescription('Orders, placed or declined').done();
  vibe.export(income).at('shop', 'income').withDescription('Euros a minute').done();
  vibe.export(blocks).at('node', 'blocks').withUnit('blocks').withDescription('Blocks of the event loop').done();
  // The only requests that this process makes are those of its make-believe customers.
  HttpProbes.exportTo(vibe, { client: false });
  NodeProbes.exportTo(vibe);
}

/** The few figures that fit a terminal. The same objects may be exported to any number of Vibes. */
export function exportSummary(vibe: Vibe, database: Database): void {
  const queries = database.queries.getSnapshotProbe().apply(({ samples, p50, p99 }) => ({ samples, p50, p99 }));
  vibe.export(queries).at('db', 'queries').withUnit('milliseconds').done();
  vibe.export(NodeProbes.cpuUsage()).at('node', 'cpu').withUnit('ratio').done();
  vibe
    .export(() => process.memoryUsage().heapUsed)
    .at('node', 'heap')
    .withUnit('bytes')
    .done();
}

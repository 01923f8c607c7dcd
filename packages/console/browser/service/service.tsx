import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { OverviewRequest, ServiceView, TrafficRequest } from '../../src/protocol.js';
import { TrafficCharts } from './traffic-charts.js';
import { ROWS_AT_FIRST, Table } from './traffic-table.js';

type Tables = Pick<OverviewRequest, 'routes' | 'hosts'>;

const BUSIEST: TrafficRequest = { sort: 'rate', descending: true, size: ROWS_AT_FIRST };
const TABLES = [
  ['routes', 'Routes', 'Route'],
  ['hosts', 'Outgoing hosts', 'Host'],
] as const;

export function useTrafficRequests(): [Tables, (tables: Tables) => void] {
  return useState<Tables>({ routes: BUSIEST, hosts: BUSIEST });
}

interface ServiceProps {
  view: ServiceView;
  tables: Tables;
  onChange: (tables: Tables) => void;
}

/** The requests that the process serves and makes. */
export function Service({ view, tables, onChange }: ServiceProps): JSX.Element {
  const { window, served } = view;
  const shown = TABLES.filter(([key]) => view[key].matches > 0);
  return (
    <div class="service">
      {(served || shown.length === 0) && (
        <section aria-label="Service">
          <header class="heading">
            <h2>Service</h2>
          </header>
          {served ? (
            <TrafficCharts window={window} {...served} />
          ) : (
            <p class="card waiting">No HTTP request yet. The first one brings its rate, errors and latency here.</p>
          )}
        </section>
      )}
      {shown.map(([key, title, subject]) => (
        <Table
          key={key}
          title={title}
          subject={subject}
          window={window}
          table={view[key]}
          request={tables[key]}
          onChange={(request) => onChange({ ...tables, [key]: request })}
        />
      ))}
    </div>
  );
}

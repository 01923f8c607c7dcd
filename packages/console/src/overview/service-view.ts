import type { OverviewRequest, ServiceView, TrafficRequest, TrafficTable } from '../protocol.js';
import { ACTIVE, GRACE, type Service, type TrafficRow } from '../service/service.js';
import { orderOf, type Ranked } from './order.js';
import type { Scan } from './scan.js';
import { Top } from './top.js';

type Row = TrafficTable['rows'][number];

async function tableOf(all: Iterable<TrafficRow>, request: TrafficRequest, scan: Scan): Promise<TrafficTable> {
  const { sort, descending, size, open } = request;
  const { filter, slice, now, window } = scan;
  const top = new Top(size, orderOf<TrafficRow>(descending));
  let opened: TrafficRow | undefined;
  for (const row of all) {
    if (slice.isOver()) await slice.next();
    if (!filter.takes(row.target)) continue;
    top.offer({ item: row, rank: sort === 'name' ? `${row.name} ${row.method}` : row.traffic.rankAt(now, sort) });
    if (row.key === open) opened = row;
  }

  // A row's chart must not vanish from under the reader when others overtake it.
  const shown = new Set(top.items.map(({ item }) => item).concat(opened ?? []));
  const rows: Ranked<Row>[] = [];
  for (const { key, method, name, traffic } of shown) {
    if (slice.isOver()) await slice.next();
    const [figures, history] = [traffic.figuresAt(now), key === open ? traffic.historyIn(window) : undefined];
    rows.push({ item: { key, method, name, figures, history }, rank: sort === 'name' ? undefined : figures[sort] });
  }
  // The figures may be newer than the ranks that chose their rows.
  return { matches: top.count, rows: rows.sort(orderOf(descending)).map(({ item }) => item) };
}

/** Nothing if the process exports no HTTP metrics, or the page shows other things. */
export async function serviceOf(
  service: Service,
  request: OverviewRequest,
  whole: Scan,
): Promise<ServiceView | undefined> {
  const { store, filter, now } = whole;
  const gauges = store.seriesAt(ACTIVE);
  if (gauges.length + service.routes.size + service.hosts.size === 0) return undefined;
  if (request.section !== undefined || request.page > 0) return undefined;

  // A slot whose samples are still coming in would show as a dip.
  const window = store.timeline.windowAt(now - store.timeline.interval * GRACE);
  const scan = { ...whole, window };
  const routes = await tableOf(service.routes.values(), request.routes, scan);
  const hosts = await tableOf(service.hosts.values(), request.hosts, scan);
  if (!filter.isEmpty) return routes.matches + hosts.matches > 0 ? { window, routes, hosts } : undefined;
  if (routes.matches === 0) return { window, routes, hosts };

  // In a group, each worker has a series.
  const levels = gauges.flatMap((series) => series.current('', whole.window.last)?.value ?? []);
  const active = levels.length > 0 ? levels.reduce<number>((sum, level) => sum + Number(level), 0) : undefined;
  const served = { figures: service.served.figuresAt(now), history: service.served.historyIn(window), active };
  return { window, served, routes, hosts };
}

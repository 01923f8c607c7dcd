import { TimeSlice } from '@vibe/api';
import type { Panel, Store } from '../history/store.js';
import type { EventView, Overview, OverviewRequest, PanelData, PanelHead, Severity } from '../protocol.js';
import type { Service } from '../service/service.js';
import { checksOf } from './checks.js';
import { Filter } from './filter.js';
import { layOut } from './layout.js';
import { dataOf, isPerWorker } from './panel-data.js';
import type { Scan } from './scan.js';
import { serviceOf } from './service-view.js';

const MOST_EVENTS = 50;

function headOf(panel: Panel, scan: Scan): PanelHead {
  const { id, key, kind, series } = panel;
  const { path, unit, description } = panel.target;
  return { id, key, kind, path, unit, description, isFamily: series.size > 1, isPerWorker: isPerWorker(panel, scan) };
}

function eventsOf(severity: Severity, { store, filter }: Scan): EventView[] {
  return store.events
    .atLeast(severity)
    .filter(({ target, message }) => filter.takes(target, message))
    .slice(0, MOST_EVENTS)
    .map(({ target, ...event }) => ({ ...event, path: target.path, tags: store.ownTagsOf(target) }));
}

/** One screenful. Its size does not grow with the number of series, and the process keeps nothing for a page. */
export async function overviewOf(store: Store, service: Service, request: OverviewRequest): Promise<Overview> {
  const now = Date.now();
  const window = store.timeline.windowAt(now);
  const scan: Scan = { store, now, window, filter: new Filter(request.filter), slice: new TimeSlice() };
  const layout = await layOut(request, scan);

  const data: PanelData[] = [];
  for (const panel of layout.sections.flatMap(({ panels }) => panels)) {
    const wanted = request.panels.find(({ id }) => id === panel.id);
    if (wanted) data.push(await dataOf(panel, wanted, scan));
  }
  return {
    ...layout,
    now,
    sections: layout.sections.map((section) => ({
      ...section,
      panels: section.panels.map((panel) => headOf(panel, scan)),
    })),
    data,
    checks: await checksOf(scan),
    service: await serviceOf(service, request, scan),
    hasEvents: store.hasEvents,
    events: eventsOf(request.severity, scan),
  };
}

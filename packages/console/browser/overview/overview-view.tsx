import type { JSX } from 'preact';
import { useCallback, useEffect, useState } from 'preact/hooks';
import type { Overview, PanelRequest, Section, Severity } from '../../src/protocol.js';
import { Empty, FilterBox } from '../common/controls.js';
import { formatCount } from '../common/format.js';
import { hrefOf, type Route } from '../common/route.js';
import { fetchOverview, Refusal } from '../common/server.js';
import { usePoll } from '../common/use-poll.js';
import type { ViewProps } from '../common/view.js';
import { Service, useTrafficRequests } from '../service/service.js';
import { Checks } from './checks.js';
import { Events } from './events.js';
import { Panel, type Want, widthOf } from './panel.js';

const nameOf = (section: string): string => section || 'general';

function SectionLinks({ overview, route }: { overview: Overview; route: Route }): JSX.Element {
  const link = (section: string | undefined, label: string, size?: number): JSX.Element => (
    <a
      key={section}
      href={hrefOf({ filter: route.filter, section })}
      aria-current={section === route.section ? 'true' : undefined}
    >
      {label}
      {size !== undefined && <small>{formatCount(size)}</small>}
    </a>
  );
  return (
    <nav class="chips" aria-label="Sections">
      {link(undefined, 'All')}
      {overview.index.map(({ name, size }) => link(name, nameOf(name), size))}
    </nav>
  );
}

function Pager({ overview: { page, pages }, route }: { overview: Overview; route: Route }): JSX.Element {
  const link = (to: number, label: string): JSX.Element => (
    <a class="button" href={to >= 0 && to < pages ? hrefOf({ ...route, page: String(to + 1) }) : undefined}>
      {label}
    </a>
  );
  return (
    <nav class="pager" aria-label="Pages">
      {link(page - 1, 'Previous')}
      <span>
        Page {formatCount(page + 1)} of {formatCount(pages)}
      </span>
      {link(page + 1, 'Next')}
    </nav>
  );
}

/** So that small sections share a row. */
function widthOfSection({ panels }: Section): number {
  return panels.reduce((sum, head) => sum + widthOf(head), 0);
}

export function OverviewView({ status, route, replaceRoute, every }: ViewProps): JSX.Element {
  const { filter = '', section } = route;
  const page = /^[1-9]\d{0,8}$/.test(route.page ?? '') ? Number(route.page) - 1 : 0;
  const [severity, setSeverity] = useState<Severity>('DEBUG');
  const [wanted, setWanted] = useState<readonly PanelRequest[]>([]);
  const want = useCallback<Want>((request) => {
    setWanted((others) => [...others, request]);
    return () => setWanted((all) => all.filter((other) => other !== request));
  }, []);

  const [tables, setTables] = useTrafficRequests();

  const request = { filter: filter.slice(0, 200), section, page, severity, panels: wanted, ...tables };
  const key = JSON.stringify([request, status.startedAt]);
  const { value: overview, error } = usePoll(() => fetchOverview(request), { every, key });
  useEffect(() => void scrollTo(0, 0), [page, section]);

  const isBare = overview?.sections.length === 0 && overview.checks.matches === 0;
  return (
    <div class="overview">
      <div class="toolbar">
        <FilterBox
          label="Filter by path or tag"
          value={filter}
          onInput={(text) => replaceRoute({ filter: text || undefined })}
        />
        {overview && <SectionLinks overview={overview} route={route} />}
        {overview && <span class="series-count">{formatCount(overview.series)} series</span>}
      </div>
      {overview && overview.checks.matches > 0 && <Checks checks={overview.checks} now={overview.now} />}
      {overview?.service && <Service view={overview.service} tables={tables} onChange={setTables} />}
      <div class="sections">
        {error instanceof Refusal && <p class="failure">{error.message}</p>}
        {overview?.sections.map((shown) => (
          <section class="section" key={shown.name} style={{ '--width': widthOfSection(shown) }}>
            <header class="heading">
              <h2>{nameOf(shown.name)}</h2>
              {section === undefined && shown.size > shown.panels.length && (
                <a href={hrefOf({ filter: route.filter, section: shown.name })}>Show all {formatCount(shown.size)}</a>
              )}
            </header>
            <div class="panels">
              {shown.panels.map((head) => (
                <Panel
                  key={head.key}
                  head={head}
                  data={overview.data.find(({ id }) => id === head.id)}
                  want={want}
                  isPaused={every === Infinity}
                />
              ))}
            </div>
          </section>
        ))}
        {isBare &&
          (filter || section !== undefined ? (
            <Empty title="Nothing matches">
              Each word must be part of a path or a tag. <a href={hrefOf({})}>Show everything</a>
            </Empty>
          ) : (
            <Empty title="Nothing is exported yet">
              Try <code>NodeProbes.exportTo(vibe)</code>, and check that the console was passed to{' '}
              <code>withBackend()</code>.
            </Empty>
          ))}
        {overview && overview.pages > 1 && <Pager overview={overview} route={route} />}
      </div>
      {overview?.hasEvents && <Events events={overview.events} severity={severity} onSeverity={setSeverity} />}
    </div>
  );
}

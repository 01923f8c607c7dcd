import type { JSX, RefObject } from 'preact';
import { useEffect, useMemo, useRef, useState } from 'preact/hooks';
import type { PanelData, PanelHead, PanelRequest } from '../../src/protocol.js';
import { Chart, Swatch } from '../charts/chart.js';
import { Tags } from '../common/controls.js';
import { formatCount } from '../common/format.js';
import { FamilyTable } from './family-table.js';
import { modelOf, nameOf, type PanelModel, type Reading } from './panel-model.js';
import { WorkerLegend } from './worker-legend.js';

/** Asks for a panel's data at each refresh, until the function that it returns is called. */
export type Want = (request: PanelRequest) => () => void;

function useIsNearScreen(element: RefObject<HTMLElement | null>): boolean {
  const [isNear, setNear] = useState(false);
  useEffect(() => {
    const observer = new IntersectionObserver((entries) => setNear(entries.at(-1)!.isIntersecting), {
      rootMargin: '400px',
    });
    observer.observe(element.current!);
    return () => observer.disconnect();
  }, []);
  return isNear;
}

/** In columns of the narrowest panel. */
export function widthOf({ isFamily, isPerWorker, kind }: PanelHead): number {
  if (!isFamily || isPerWorker) return 1;
  return kind === 'histogram' ? 3 : 2;
}

/** The figure that sums a panel up and the total behind it, which go in its header, and the rest. */
function splitReadings(readings: readonly Reading[]): { lead?: Reading; total?: Reading; others: Reading[] } {
  const lead = readings.find(({ key, meaning }) => key === '' || (key === 'rate' && meaning !== 'value'));
  const total = lead?.key === 'rate' ? readings.find(({ key }) => key === 'total' || key === 'count') : undefined;
  return { lead, total, others: readings.filter((reading) => reading !== lead && reading !== total) };
}

function Headline({ reading: { format, cell } }: { reading: Reading }): JSX.Element {
  const [amount, suffix] = format.quantity(cell);
  return (
    <p class="headline" title={cell === null ? 'No value' : String(cell)}>
      {amount}
      <small>{suffix}</small>
    </p>
  );
}

function Legend({ readings, name }: { readings: readonly Reading[]; name: string | undefined }): JSX.Element {
  return (
    <ul class="legend">
      {name && <li class="member">{name}</li>}
      {readings.map(({ key, label, color, format, cell }) => (
        <li key={key}>
          {color && <Swatch color={color} />}
          {label} <b title={String(cell ?? '')}>{format.short(cell)}</b>
        </li>
      ))}
    </ul>
  );
}

interface PlotProps {
  head: PanelHead;
  data: PanelData;
  model: PanelModel;
  onFocus: (row: number) => void;
}

function Plot({ head, data, model, onFocus }: PlotProps): JSX.Element {
  const { lead, others } = splitReadings(model.readings);
  const legend = head.isFamily ? others.filter(({ color }) => color) : others;
  const name = head.isFamily && data.focus ? nameOf(data.focus, data) : undefined;
  const hasText = model.readings.some(({ cell }) => typeof cell === 'string');
  return (
    <div class="plot">
      {model.lines.length > 0 ? (
        <Chart label={head.path} {...model} />
      ) : typeof lead?.cell === 'string' ? (
        <p class="text-value">{lead.cell}</p>
      ) : (
        !hasText && <p class="no-value">{head.kind === 'histogram' ? 'Nothing recorded lately' : 'Nothing to chart'}</p>
      )}
      {head.isPerWorker ? (
        <WorkerLegend data={data} model={model} onFocus={onFocus} />
      ) : (
        (name || legend.length > 0) && <Legend readings={legend} name={name} />
      )}
    </div>
  );
}

interface PanelProps {
  head: PanelHead;
  /** Missing while the panel is off the screen. It then keeps what it last had. */
  data: PanelData | undefined;
  want: Want;
  isPaused: boolean;
}

export function Panel({ head, data: fresh, want, isPaused }: PanelProps): JSX.Element {
  const element = useRef<HTMLElement>(null);
  // A paused page takes all panels at once, or scrolling would have it load again.
  const isWanted = useIsNearScreen(element) || isPaused;
  const [choice, setChoice] = useState<Omit<PanelRequest, 'id'>>({});
  useEffect(() => (isWanted ? want({ id: head.id, ...choice }) : undefined), [isWanted, head.id, choice]);

  const last = useRef<{ data?: PanelData; model?: PanelModel }>({}).current;
  const data = (last.data = fresh ?? last.data);
  const model = (last.model = useMemo(() => data && modelOf(head, data, last.model), [data]));
  const { lead, total } = splitReadings(model?.readings ?? []);
  const hasHeadline = lead && !head.isFamily && (typeof lead.cell !== 'string' || model?.lines.length !== 0);
  const tags = head.isFamily ? [] : (data?.focus?.tags.map((value, i) => [data.tagKeys[i]!, value] as const) ?? []);
  const hasTable = head.isFamily && !head.isPerWorker;
  const focusOn = (id: number): void => setChoice({ ...choice, focus: id === choice.focus ? undefined : id });

  return (
    <article
      ref={element}
      class={hasTable ? 'card panel family' : 'card panel'}
      style={{ '--width': widthOf(head) }}
      aria-label={head.path}
    >
      <header>
        <h3 title={head.path}>{head.path.slice(head.path.indexOf('/') + 1)}</h3>
        {hasHeadline && <Headline reading={lead} />}
        {head.isPerWorker && <p class="members">by worker</p>}
        {hasTable && data && (
          <p class="members">
            {data.matches > data.rows.length && `first ${data.rows.length} of `}
            {formatCount(data.matches)} series
          </p>
        )}
        <p class="description" title={head.description}>
          <Tags tags={tags.filter(([, value]) => value !== '')} />
          {head.description}
        </p>
        {hasHeadline && total && (
          <p class="total" title={String(total.cell ?? '')}>
            {total.format.short(total.cell)} in all
          </p>
        )}
      </header>
      {data && model && (
        <div class="panel-body">
          <Plot head={head} data={data} model={model} onFocus={focusOn} />
          {hasTable && (
            <FamilyTable
              head={head}
              data={data}
              model={model}
              onSort={(sort) => setChoice({ ...choice, sort })}
              onFocus={focusOn}
            />
          )}
        </div>
      )}
    </article>
  );
}

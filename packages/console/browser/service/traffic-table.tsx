import { Fragment, type JSX } from 'preact';
import type { TimeWindow, TrafficFigures, TrafficRequest, TrafficSort, TrafficTable } from '../../src/protocol.js';
import { formatCount } from '../common/format.js';
import { Icon } from '../common/icon.js';
import { COUNT, formatShare, PERCENTILES, RATE, TIME } from './formats.js';
import { TrafficCharts } from './traffic-charts.js';

export const ROWS_AT_FIRST = 8;
const MOST_ROWS = 100;

type Column = readonly [sort: TrafficSort, label: string, write: (figures: TrafficFigures) => string];

const COLUMNS: readonly Column[] = [
  ['rate', 'Requests', ({ rate }) => RATE.short(rate)],
  ['errorShare', 'Errors', ({ errorShare }) => formatShare(errorShare)],
  ...PERCENTILES.map((key): Column => [key, key, (figures) => TIME.short(figures[key])]),
  ['total', 'In all', ({ total }) => COUNT.short(total)],
];

interface TableProps {
  title: string;
  /** What a row is, such as "Route". */
  subject: string;
  window: TimeWindow;
  table: TrafficTable;
  request: TrafficRequest;
  onChange: (request: TrafficRequest) => void;
}

function Name({ name, subject }: { name: string; subject: string }): JSX.Element {
  const isReal = name !== '' && name !== '_OTHER';
  const text = isReal ? name : `${name ? 'any other' : 'no'} ${subject.toLowerCase()}`;
  return <span class={isReal ? 'name' : 'name stand-in'}>{text}</span>;
}

export function Table({ title, subject, window, table, request, onChange }: TableProps): JSX.Element {
  const { rows, matches } = table;
  const isLong = request.size > ROWS_AT_FIRST;

  const heading = (sort: TrafficSort, label: string): JSX.Element => {
    const isSorted = request.sort === sort;
    const descending = isSorted ? !request.descending : sort !== 'name';
    const order = request.descending ? 'descending' : 'ascending';
    return (
      <th key={sort} scope="col" class={sort === 'name' ? undefined : sort} aria-sort={isSorted ? order : undefined}>
        <button type="button" onClick={() => onChange({ ...request, sort, descending })}>
          {label}
        </button>
      </th>
    );
  };

  return (
    <section class="traffic" aria-label={title}>
      <header class="heading">
        <h2>{title}</h2>
        <small>{matches > rows.length && `${rows.length} of ${formatCount(matches)}, `}in the last minute</small>
        {matches > ROWS_AT_FIRST && (
          <button
            type="button"
            class="link"
            onClick={() => onChange({ ...request, size: isLong ? ROWS_AT_FIRST : MOST_ROWS })}
          >
            {isLong ? 'Show fewer' : 'Show more'}
          </button>
        )}
      </header>
      <div class="card">
        <table>
          <thead>
            <tr>
              {heading('name', subject)}
              {COLUMNS.map(([sort, label]) => heading(sort, label))}
            </tr>
          </thead>
          <tbody>
            {rows.map(({ key, method, name, figures, history }) => (
              <Fragment key={key}>
                <tr class="row" onClick={() => onChange({ ...request, open: key === request.open ? undefined : key })}>
                  <th scope="row">
                    <button type="button" aria-expanded={key === request.open}>
                      <Icon name="chevron" />
                      {method && <span class="method">{method}</span>} <Name name={name} subject={subject} />
                    </button>
                  </th>
                  {COLUMNS.map(([sort, , write]) => (
                    <td key={sort} class={sort === 'errorShare' && figures.errors > 0 ? `${sort} has-errors` : sort}>
                      {write(figures)}
                    </td>
                  ))}
                </tr>
                {history && key === request.open && (
                  <tr class="charts">
                    <td colSpan={COLUMNS.length + 1}>
                      <TrafficCharts window={window} figures={figures} history={history} />
                    </td>
                  </tr>
                )}
              </Fragment>
            ))}
          </tbody>
        </table>
      </div>
    </section>
  );
}

import type { ComponentChildren, JSX } from 'preact';
import type { TimeWindow, TrafficFigures, TrafficHistory } from '../../src/protocol.js';
import { Chart, Swatch } from '../charts/chart.js';
import { BAND_COLORS, ERROR_COLOR, RATE_COLOR } from '../charts/colors.js';
import { timesOf } from '../charts/times.js';
import { formatCount, NO_VALUE, type Quantity } from '../common/format.js';
import { formatShare, PERCENTILES, RATE, SHARE, TIME } from './formats.js';

interface TileProps {
  title: string;
  /** What the headline is, where the title does not say. */
  caption?: ComponentChildren;
  headline: Quantity;
  isAlarming?: boolean;
  note: ComponentChildren;
  children: ComponentChildren;
}

function Tile({ title, caption, headline: [amount, suffix], isAlarming, note, children }: TileProps): JSX.Element {
  return (
    <article class="card tile" aria-label={title}>
      <header>
        <h3>{title}</h3>
        <p class={isAlarming ? 'headline has-errors' : 'headline'}>
          {caption && <small class="caption">{caption}</small>}
          {amount}
          <small>{suffix}</small>
        </p>
        <p class="note">{note}</p>
      </header>
      {children}
    </article>
  );
}

interface TrafficChartsProps {
  window: TimeWindow;
  figures: TrafficFigures;
  history: TrafficHistory;
  active?: number;
}

/** Requests, errors and latency, side by side. */
export function TrafficCharts({ window, figures, history, active }: TrafficChartsProps): JSX.Element {
  const { requests, errors, errorShare, p99 } = figures;
  const times = timesOf(window);
  const rate = [{ label: 'requests', color: RATE_COLOR, points: history.rate }];
  const share = [{ label: 'errors', color: ERROR_COLOR, points: history.errorShare }];
  const bands = PERCENTILES.map((key, i) => ({ label: key, color: BAND_COLORS[i]!, points: history[key] }));
  const inFlight = active === undefined ? '' : ` · ${formatCount(active)} in flight`;
  return (
    <div class="tiles">
      <Tile
        title="Requests"
        headline={RATE.quantity(history.rate.findLast((point) => point !== null))}
        note={`${formatCount(requests)} in the last minute${inFlight}`}
      >
        <Chart label="requests a second" times={times} lines={rate} format={RATE} />
      </Tile>
      <Tile
        title="Errors"
        headline={errorShare === undefined ? [NO_VALUE, ''] : [formatShare(errorShare).slice(0, -1), '%']}
        isAlarming={errors > 0}
        note={`${errors > 0 ? formatCount(errors) : 'None'} in the last minute`}
      >
        <Chart label="the share of errors" times={times} lines={share} format={SHARE} />
      </Tile>
      <Tile
        title="Latency"
        caption={
          <>
            <Swatch color={bands[2]!.color} />
            p99{' '}
          </>
        }
        headline={TIME.quantity(p99)}
        note={bands.slice(0, -1).map(({ label, color }) => (
          <span key={label}>
            <Swatch color={color} />
            {label} <b>{TIME.short(figures[label])}</b>{' '}
          </span>
        ))}
      >
        <Chart label="latency" times={times} lines={bands} format={TIME} style="bands" />
      </Tile>
    </div>
  );
}

import type { JSX } from 'preact';
import type { PanelData } from '../../src/protocol.js';
import { Swatch } from '../charts/chart.js';
import { nameOf, type PanelModel } from './panel-model.js';

interface WorkerLegendProps {
  data: PanelData;
  model: PanelModel;
  onFocus: (row: number) => void;
}

/** Each worker's latest value, in the order of their numbers. A click charts one alone. */
export function WorkerLegend({ data, model, onFocus }: WorkerLegendProps): JSX.Element {
  const rows = data.rows.toSorted((a, b) => Number(a.tags[0]) - Number(b.tags[0]));
  return (
    <ul class="legend">
      {rows.map((row) => (
        <li key={row.id}>
          <button
            type="button"
            title={`Chart ${nameOf(row, data)} alone`}
            aria-pressed={row.id === data.focus?.id}
            onClick={() => onFocus(row.id)}
          >
            <Swatch color={model.lines.find((line) => line.row === row.id)?.color} />#{row.tags[0]}{' '}
            <b>{model.format.short(row.cells[0])}</b>
          </button>
        </li>
      ))}
    </ul>
  );
}

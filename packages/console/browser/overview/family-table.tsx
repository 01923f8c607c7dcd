import type { JSX } from 'preact';
import type { PanelData, PanelHead, Sort } from '../../src/protocol.js';
import { Swatch } from '../charts/chart.js';
import { Format, NO_VALUE } from '../common/format.js';
import { labelOf, nameOf, type PanelModel } from './panel-model.js';

interface FamilyTableProps {
  head: PanelHead;
  data: PanelData;
  model: PanelModel;
  onSort: (sort: Sort) => void;
  onFocus: (row: number) => void;
}

export function FamilyTable({ head, data, model, onSort, onFocus }: FamilyTableProps): JSX.Element {
  const { sort, tagKeys, columns, rows, focus } = data;
  const formats = columns.map(({ meaning }) => new Format(head.unit, meaning));

  const heading = (by: Sort['by'], key: string, label: string): JSX.Element => {
    const isSorted = sort.by === by && sort.key === key;
    const descending = isSorted ? !sort.descending : by === 'figure';
    const order = sort.descending ? 'descending' : 'ascending';
    return (
      <th key={by + key} class={by === 'figure' ? by : undefined} aria-sort={isSorted ? order : undefined}>
        <button type="button" onClick={() => onSort({ by, key, descending })}>
          {label}
        </button>
      </th>
    );
  };

  return (
    <div class="family-table">
      <table>
        <thead>
          <tr>
            <td />
            {tagKeys.map((key) => heading('tag', key, key))}
            {columns.map((column) => heading('figure', column.key, labelOf(column)))}
          </tr>
        </thead>
        <tbody>
          {rows.map((row) => (
            <tr key={row.id} onClick={() => onFocus(row.id)}>
              <td>
                <button
                  type="button"
                  aria-label={`Chart ${nameOf(row, data)} alone`}
                  aria-pressed={row.id === focus?.id}
                >
                  <Swatch color={model.lines.find((line) => line.row === row.id)?.color} />
                </button>
              </td>
              {row.tags.map((value, i) => (
                <td key={`tag${i}`} title={value}>
                  {value || NO_VALUE}
                </td>
              ))}
              {row.cells.map((cell, i) => (
                <td key={i} class="figure">
                  {formats[i]!.short(cell)}
                </td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}

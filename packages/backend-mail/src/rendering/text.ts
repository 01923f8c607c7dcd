import type { Block, Page } from './page.js';
import { oneLine } from './subject.js';

/** A value in a column may be longer, but does not widen the other rows. */
const WIDEST_COLUMN = 40;

export function toText({ badge, title, blocks }: Page): string {
  return `${[`${badge}: ${oneLine(title)}`, ...blocks.map(render)].join('\n\n')}\n`;
}

/** Users' text is indented or kept to its line, so that it cannot pass for the mail's own. */
function render(block: Block): string {
  switch (block.kind) {
    case 'heading':
      return `-- ${oneLine(block.text)} --`;
    case 'note':
      return oneLine(block.text);
    case 'lead':
    case 'code':
      return block.text.replace(/\r\n?/g, '\n').replace(/^/gm, '    ');
    case 'facts':
      return columns(block.rows.map(([name, value]) => [`${name}:`, value]));
    case 'table':
      return columns([block.head, ...block.rows]);
  }
}

function columns(given: readonly (readonly string[])[]): string {
  const rows = given.map((row) => row.map(oneLine));
  const widths: number[] = [];
  for (const row of rows) row.forEach((cell, i) => (widths[i] = Math.max(widths[i] ?? 0, cell.length)));
  const pad = (cell: string, i: number): string => cell.padEnd(Math.min(widths[i] ?? 0, WIDEST_COLUMN));
  return rows.map((row) => row.map(pad).join('  ').trimEnd()).join('\n');
}

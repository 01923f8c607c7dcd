import type { Block, Page } from './page.js';

// Inline, as many mail readers drop a style sheet.
const WRAP = 'overflow-wrap:anywhere;word-break:break-word';
const CELL = 'padding:3px 16px 3px 0;vertical-align:top;text-align:left';
const QUIET = 'color:#59636e;font-weight:normal';
const STYLES = {
  body: 'margin:0;padding:16px;background:#fff;color:#1f2328;font:15px/1.45 system-ui,Segoe UI,Helvetica,Arial,sans-serif',
  badge: 'padding:2px 8px;border-radius:4px;color:#fff;font-size:13px;font-weight:bold',
  title: `margin:8px 0;font-size:20px;${WRAP}`,
  lead: `margin:0 0 16px;font-size:17px;white-space:pre-wrap;${WRAP}`,
  heading: `margin:24px 0 8px;font-size:15px;${WRAP}`,
  note: `margin:16px 0;font-size:13px;${QUIET}`,
  code: `margin:8px 0;padding:12px;background:#f3f5f7;font:12px/1.5 Menlo,Consolas,monospace;white-space:pre-wrap;${WRAP}`,
  table: 'border-collapse:collapse;font-size:14px',
};

export function toHtml({ badge, colour, title, blocks }: Page): string {
  return [
    '<!doctype html><html lang="en"><head><meta charset="utf-8">',
    '<meta name="viewport" content="width=device-width, initial-scale=1"></head>',
    `<body style="${STYLES.body}"><div style="max-width:760px">`,
    element('span', `${STYLES.badge};background:${colour}`, badge),
    element('h1', STYLES.title, title),
    ...blocks.map(render),
    '</div></body></html>',
  ].join('\n');
}

function render(block: Block): string {
  const label = (text: string): string => element('th', `${CELL};${QUIET}`, text);
  const value = (text: string): string => element('td', `${CELL};${WRAP}`, text);
  const short = (text: string): string => element('td', `${CELL};white-space:nowrap`, text);
  switch (block.kind) {
    case 'lead':
    case 'note':
      return element('p', STYLES[block.kind], block.text);
    case 'heading':
      return element('h2', STYLES.heading, block.text);
    case 'code':
      return element('pre', STYLES.code, block.text);
    case 'facts':
      return table(block.rows.map(([name, text]) => [label(name), value(text)]));
    case 'table':
      // On a narrow screen, only the last column gives way.
      return table([
        block.head.map(label),
        ...block.rows.map((row) => [...row.slice(0, -1).map(short), ...row.slice(-1).map(value)]),
      ]);
  }
}

function table(rows: string[][]): string {
  return `<table style="${STYLES.table}">${rows.map((cells) => `<tr>${cells.join('')}</tr>`).join('\n')}</table>`;
}

/** The only way in for text. */
function element(name: string, style: string, text: string): string {
  return `<${name} style="${style}">${text.replace(/[&<>"']/g, (character) => ENTITIES[character] ?? '')}</${name}>`;
}

const ENTITIES: Readonly<Record<string, string>> = {
  '&': '&amp;',
  '<': '&lt;',
  '>': '&gt;',
  '"': '&quot;',
  "'": '&#39;',
};

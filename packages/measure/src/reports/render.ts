import { extname } from 'node:path';
import { invalidArgument } from '@vibe/api';
import type { TextSteps } from '../common/steps.js';
import { buildReport, type ReportSource } from './build-report.js';
import { renderCsv } from './csv.js';
import { renderHtml } from './html.js';
import { renderJson } from './json.js';
import { renderText } from './text.js';
import type { Report, ReportFormat, ReportOptions, ReportRenderer } from './types.js';

type Render = (report: Report, withDeviation: boolean) => TextSteps;

const FORMATS = new Map<unknown, Render>([
  ['text', renderText],
  ['csv', renderCsv],
  ['html', renderHtml],
  ['json', renderJson],
]);

export function formatOfPath(path: string): ReportFormat {
  const extension = extname(path).slice(1).toLowerCase().replace(/^htm$/, 'html');
  return FORMATS.has(extension) ? (extension as ReportFormat) : 'text';
}

/** Throws at once for a wrong format or option. */
export function renderReport(
  source: ReportSource,
  format: ReportFormat | ReportRenderer,
  options: ReportOptions,
  { asFile = false } = {},
): TextSteps {
  const render = FORMATS.get(format) ?? checkRenderer(format as ReportRenderer);
  const building = buildReport(source, options);
  return (function* () {
    const report = yield* building;
    // Excel takes a file without this mark for the local code page.
    if (asFile && format === 'csv') yield '\ufeff';
    yield* render(report, source.withDeviation);
  })();
}

function checkRenderer(renderer: ReportRenderer): Render {
  if (typeof (renderer as Partial<ReportRenderer> | null)?.row !== 'function') {
    throw invalidArgument("A report's format", "'text', 'csv', 'html', 'json' or a renderer with row()", renderer);
  }
  const { pageSize = Infinity } = renderer;
  if (!(Number.isInteger(pageSize) || pageSize === Infinity) || pageSize < 1) {
    throw invalidArgument("A renderer's pageSize", 'a whole number of 1 or more', pageSize);
  }
  return function* (report) {
    yield asLines(renderer.header?.(report));
    for (let page = 1, start = 0; page === 1 || start < report.rows.length; page++, start += pageSize) {
      yield asLines(renderer.pageStart?.(page, report));
      yield asLines(renderer.columnHeaders?.(report));
      for (const row of report.rows.slice(start, start + pageSize)) yield asLines(renderer.row(row, report));
      yield asLines(renderer.pageEnd?.(page, report));
    }
    yield asLines(renderer.footer?.(report));
  };
}

function asLines(text: string | undefined): string | undefined {
  if (text === undefined || text === '') return undefined;
  if (typeof text !== 'string') throw invalidArgument('What a renderer returns', 'a string', text);
  return text.endsWith('\n') ? text : `${text}\n`;
}

import { createHash } from 'node:crypto';
import type { TextSteps } from '../common/steps.js';
import type { RecordedException } from '../points/types.js';
import { type Column, titledColumns } from './columns.js';
import {
  describeReport,
  displayException,
  displayNumber,
  displayText,
  displayTime,
  displayUserData,
} from './display.js';
import { SCRIPT, STYLE } from './html-assets.js';
import type { Report, ReportRow } from './types.js';

/** A smaller change is most likely noise, and gets no colour. */
const NOTABLE_PERCENT = 5;

export function* renderHtml(report: Report, withDeviation: boolean): TextSteps {
  const columns = titledColumns(report, withDeviation);
  const title = escapeHtml(displayText(report.applicationName));
  const scriptHash = createHash('sha256').update(SCRIPT).digest('base64');
  yield `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-${scriptHash}'">
<title>${title}</title>
<style>${STYLE}</style>
</head>
<body>
<h1>${title}</h1>
<p>${escapeHtml(describeReport(report))}</p>
<table>
<thead><tr>${textHeading('Name')}${columns.map(headingOf).join('')}${textHeading('User data')}</tr></thead>
<tbody>
`;
  const largestTotal = report.rows[0]?.total || 1;
  for (const [index, row] of report.rows.entries()) {
    const cells = columns.map((column) => cellOf(column, row, index, largestTotal));
    yield `<tr><th scope="row">${escapeHtml(displayText(row.name))}</th>${cells.join('')}${userDataOf(row)}</tr>\n`;
  }
  yield '</tbody>\n</table>\n';
  if (report.rows.some(({ exceptions }) => exceptions.length > 0)) yield '<h2>Exceptions</h2>\n';
  for (const [index, row] of report.rows.entries())
    yield row.exceptions.length > 0 ? exceptionsOf(row, index) : undefined;
  yield `<script>${SCRIPT}</script>\n</body>\n</html>\n`;
}

function textHeading(title: string): string {
  return `<th scope="col" class="text"><button>${title}</button></th>`;
}

function userDataOf(row: ReportRow): string {
  return `<td class="text">${escapeHtml(displayUserData(row).join('\n'))}</td>`;
}

function headingOf({ key, title }: Column): string {
  return `<th scope="col"${key === 'total' ? ' aria-sort="descending"' : ''}><button>${title}</button></th>`;
}

function cellOf(column: Column, row: ReportRow, index: number, largestTotal: number): string {
  const value = column.value(row);
  const text = displayNumber(value, column.kind);
  if (value === undefined) return `<td class="none">${text}</td>`;
  if (column.key === 'total') {
    return `<td data-value="${value}" class="bar" style="--share:${((value / largestTotal) * 100).toFixed(1)}%">${text}</td>`;
  }
  const tone = toneOf(column, value);
  const content =
    column.key === 'exceptionCount' && row.exceptions.length > 0 ? `<a href="#e${index}">${text}</a>` : text;
  return `<td data-value="${value}"${tone ? ` class="${tone}"` : ''}>${content}</td>`;
}

function toneOf({ key, kind }: Column, value: number): string | undefined {
  if (kind === 'date') return 'date';
  if (value === 0) return 'none';
  if (kind === 'change' && Math.abs(value) >= NOTABLE_PERCENT) return value > 0 ? 'bad' : 'good';
  return key === 'exceptionCount' || key === 'deathCount' ? 'bad' : undefined;
}

function exceptionsOf({ name, exceptions, exceptionCount }: ReportRow, index: number): string {
  const count = `the latest ${exceptions.length} of ${displayNumber(exceptionCount, 'count')}`;
  const note = exceptions.length < exceptionCount ? `<small>${count}</small>` : '';
  const heading = `<h3>${escapeHtml(displayText(name))}${note}</h3>`;
  return `<section id="e${index}">${heading}\n${exceptions.toReversed().map(exceptionOf).join('')}</section>\n`;
}

function exceptionOf(exception: RecordedException): string {
  const line = `<time>${displayTime(exception.time)}</time>${escapeHtml(displayException(exception))}`;
  if (exception.stack === undefined) return `<div class="exception">${line}</div>\n`;
  const stack = exception.stack.split(/\r?\n/).map(displayText).join('\n');
  return `<details><summary>${line}</summary><pre>${escapeHtml(stack)}</pre></details>\n`;
}

function escapeHtml(text: string): string {
  return text.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;').replaceAll('"', '&quot;');
}

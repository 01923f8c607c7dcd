import { stringify } from 'csv-stringify/sync';
import type { TextSteps } from '../common/steps.js';
import { figureColumns } from './columns.js';
import { displayException } from './display.js';
import type { Report } from './types.js';

/** A formula, or our own mark, which is doubled so that dropping one always gives the text back. */
const FORMULA = /^(?:[\s\p{Control}]*[=+\-@＝＋－＠]|[\t\r'])/u;
const MONTH = '(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*';
/** What a spreadsheet turns into a number, an amount, a date, a time, a boolean or an error, even in quotes. */
const VALUE = new RegExp(
  String.raw`^\s*(?:(?:true|false|#[a-z/\d]+[!?]|#n/a)\s*$|(?=\D*\d)(?:${MONTH}[\s\d.,/-]*$|[\s\d.,:/()%\p{Sc}+-]+(?:(?:[etap]m?|${MONTH})[\s\d.,:/z+-]*)?$))`,
  'iu',
);
const LONGEST_VALUE = 400;

export function* renderCsv(report: Report, withDeviation: boolean): TextSteps {
  const columns = figureColumns(report, withDeviation);
  yield record(
    ['name', 'priority', ...columns.map(({ key }) => key), 'lastActivation', 'lastException', 'userData'],
    false,
  );
  for (const row of report.rows) {
    const exception = row.exceptions.at(-1);
    yield record([
      asText(row.name),
      round(row.priority),
      ...columns.map((column) => round(column.value(row))),
      row.lastActivation === undefined ? undefined : new Date(row.lastActivation).toISOString(),
      exception && asText(displayException(exception)),
      Object.keys(row.userData).length === 0 ? undefined : JSON.stringify(row.userData),
    ]);
  }
}

/** Text is quoted, for spreadsheets that split at semicolons or tabs as well. */
function record(cells: readonly unknown[], quotesText = true): string {
  return stringify([cells], { record_delimiter: 'windows', quoted_string: quotesText });
}

function asText(text: string): string {
  return FORMULA.test(text) || (text.length <= LONGEST_VALUE && VALUE.test(text)) ? `'${text}` : text;
}

/** To nanoseconds, which also keeps exponents out. */
function round(value: number | undefined): number | undefined {
  return value === undefined ? undefined : Number(value.toFixed(6));
}

import type { TextSteps } from '../common/steps.js';
import { titledColumns } from './columns.js';
import {
  describeReport,
  displayException,
  displayNumber,
  displayText,
  displayTime,
  displayUserData,
} from './display.js';
import type { Report, ReportRow } from './types.js';

/** A longer name gets a line of its own, and so does not push every row apart. */
const WIDEST_NAME = 60;
const USER_DATA = 'User data';
const DOUBLE_WIDTH =
  /[\u1100-\u115f\u2e80-\ua4cf\uac00-\ud7a3\uf900-\ufaff\ufe30-\ufe6f\uff00-\uff60\uffe0-\uffe6\u{20000}-\u{3fffd}\p{Emoji_Presentation}]|\ufe0f/u;

let segmenter: Intl.Segmenter | undefined;

export function* renderText(report: Report, withDeviation: boolean): TextSteps {
  const columns = titledColumns(report, withDeviation);
  const cellsOf = (row: ReportRow): string[] => columns.map((column) => displayNumber(column.value(row), column.kind));
  const titles = columns.map(({ title }) => title!);
  const widths = titles.map((title) => title.length);
  let nameWidth = 'Name'.length;
  for (const row of report.rows) {
    cellsOf(row).forEach((cell, i) => (widths[i] = Math.max(widths[i]!, cell.length)));
    const width = widthOf(displayText(row.name));
    if (width <= WIDEST_NAME) nameWidth = Math.max(nameWidth, width);
    yield;
  }
  const line = (name: string, cells: string[], userData: string): string => {
    const room = nameWidth - widthOf(name);
    const gap = room >= 0 ? ' '.repeat(room) : `\n${' '.repeat(nameWidth)}`;
    return `${name}${gap}  ${cells.map((cell, i) => cell.padStart(widths[i]!)).join('  ')}${userData && `  ${userData}`}\n`;
  };

  yield `${displayText(report.applicationName)}: ${describeReport(report)}\n\n`;
  yield line('Name', titles, USER_DATA);
  yield `${[nameWidth, ...widths, USER_DATA.length].map((width) => '-'.repeat(width)).join('  ')}\n`;
  for (const row of report.rows) yield line(displayText(row.name), cellsOf(row), displayUserData(row).join(', '));
  for (const { name, exceptions } of report.rows) {
    const lines = exceptions.map((exception) => `  ${displayTime(exception.time)}  ${displayException(exception)}\n`);
    yield lines.length > 0 ? `\nLatest exceptions of ${displayText(name)}\n${lines.join('')}` : undefined;
  }
}

/** The columns that a terminal gives to the text. */
function widthOf(text: string): number {
  if (/^[ -~]*$/.test(text)) return text.length;
  let width = 0;
  for (const { segment } of (segmenter ??= new Intl.Segmenter()).segment(text)) {
    width += DOUBLE_WIDTH.test(segment) ? 2 : 1;
    if (width > WIDEST_NAME) break;
  }
  return width;
}

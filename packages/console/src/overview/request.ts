import { SEVERITIES } from '../history/event-log.js';
import type { OverviewRequest, PanelRequest, Sort, TrafficRequest, TrafficSort } from '../protocol.js';
import { PANELS_PER_PAGE } from './layout.js';

const LONGEST_FILTER = 200;
const MOST_TRAFFIC_ROWS = 100;
const TRAFFIC_SORTS: readonly TrafficSort[] = ['name', 'rate', 'errorShare', 'p50', 'p90', 'p99', 'total'];

/** A request that the page would never send. The message says what is wrong with it. */
export class BadRequest extends Error {}

type Fields = Readonly<Record<string, unknown>>;

function fieldsOf(value: unknown, subject: string): Fields {
  if (typeof value === 'object' && value !== null && !Array.isArray(value)) return value as Fields;
  throw new BadRequest(`${subject} must be an object`);
}

function toWhole(value: unknown, subject: string): number {
  if (typeof value === 'number' && Number.isSafeInteger(value) && value >= 0) return value;
  throw new BadRequest(`${subject} must be a whole number`);
}

function toText(value: unknown, subject: string): string {
  if (typeof value === 'string') return value;
  throw new BadRequest(`${subject} must be text`);
}

function toSort(value: unknown): Sort {
  const { by, key, descending } = fieldsOf(value, 'A sort');
  if (by !== 'tag' && by !== 'figure') throw new BadRequest("A sort must be by 'tag' or 'figure'");
  return { by, key: toText(key, "A sort's key"), descending: descending === true };
}

function toPanelRequest(value: unknown): PanelRequest {
  const { id, sort, focus } = fieldsOf(value, 'A panel');
  return {
    id: toWhole(id, "A panel's id"),
    sort: sort === undefined ? undefined : toSort(sort),
    focus: focus === undefined ? undefined : toWhole(focus, "A panel's focus"),
  };
}

function toTrafficRequest(value: unknown = {}): TrafficRequest {
  const { sort = 'rate', descending = true, size = MOST_TRAFFIC_ROWS, open } = fieldsOf(value, 'A table');
  const knownSort = TRAFFIC_SORTS.find((known) => known === sort);
  if (!knownSort) throw new BadRequest(`A table's sort must be one of ${TRAFFIC_SORTS.join(', ')}`);
  return {
    sort: knownSort,
    descending: descending === true,
    size: Math.min(Math.max(toWhole(size, "A table's size"), 1), MOST_TRAFFIC_ROWS),
    open: open === undefined ? undefined : toText(open, "A table's open row"),
  };
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    throw new BadRequest('The request must be JSON');
  }
}

export function parseOverviewRequest(json: string): OverviewRequest {
  const fields = fieldsOf(parseJson(json), 'The request');
  const { filter = '', section, page = 0, severity = 'DEBUG', panels = [] } = fields;
  const knownSeverity = SEVERITIES.find((known) => known === severity);
  if (!knownSeverity) throw new BadRequest(`The severity must be one of ${SEVERITIES.join(', ')}`);
  if (!Array.isArray(panels) || panels.length > PANELS_PER_PAGE) {
    throw new BadRequest(`The panels must be a list of ${PANELS_PER_PAGE} at most`);
  }
  if (typeof filter !== 'string' || filter.length > LONGEST_FILTER) {
    throw new BadRequest(`The filter must be text of ${LONGEST_FILTER} characters at most`);
  }
  return {
    filter,
    section: section === undefined ? undefined : toText(section, 'The section'),
    page: toWhole(page, 'The page'),
    severity: knownSeverity,
    panels: panels.map(toPanelRequest),
    routes: toTrafficRequest(fields.routes),
    hosts: toTrafficRequest(fields.hosts),
  };
}

import type { Answer } from '#internal/posting';
import type { Destination } from '../settings.js';

/** The server cannot take any line now. */
export interface Outage {
  readonly kind: 'outage';
  readonly reason: string;
  readonly after?: number;
}

/** The server did not take these lines, or not all. That may be their fault, or its own. */
export interface Refusal {
  readonly kind: 'refusal';
  readonly status: number;
  /** The server's own words. */
  readonly said: string;
  readonly reason: string;
  /** What to report if it refuses every line. */
  readonly advice: string;
}

/** The server has stored all but `dropped` of the lines. */
export interface Receipt {
  readonly kind: 'receipt';
  readonly dropped: number;
  readonly reason: string;
}

export type Verdict = Outage | Refusal | Receipt;

/** HTTP gives these no meaning that a request's body could bear on. */
const NEVER_ABOUT_LINES = [401, 405, 407, 408, 429, 502, 503, 504];

export function verdictOf(answer: Answer, url: string, destination: Destination): Verdict {
  const { status, retryAfterMs: after } = answer;
  if (status === 204) return { kind: 'receipt', dropped: 0, reason: '' };
  const { said, listed } = read(answer.body.toString());
  const reason = `${url} answered ${status}${said && ` (${said})`}`;
  const mend = mendFor(status, said, destination);
  const advice = mend ? `${reason}. ${mend}` : reason;
  if (status < 400 || NEVER_ABOUT_LINES.includes(status) || after > 0) return { kind: 'outage', reason: advice, after };
  const dropped = status === 400 || status === 422 ? droppedIn(said, listed) : 0;
  return dropped > 0 ? { kind: 'receipt', dropped, reason } : { kind: 'refusal', status, said, reason, advice };
}

/** Whether its status is one that servers give to a bad request, and not to troubles of their own. */
export function isAboutRequest({ status }: Refusal): boolean {
  return status === 400 || status === 413 || status === 422;
}

/** A shortcut that saves a request. Other words lead to the same end. */
export function namesLines(refusal: Refusal): boolean {
  return isAboutRequest(refusal) && (refusal.status !== 400 || /unable to parse|partial write/i.test(refusal.said));
}

/** Whether two refusals say the same, but for times, ids and whatever else has a digit in it. */
export function areAlike(one: Refusal, other: Refusal): boolean {
  const gist = ({ said }: Refusal): string =>
    said
      .split(' ', 100)
      .filter((word) => !/\d/.test(word))
      .join(' ');
  return one.status === other.status && gist(one) === gist(other);
}

/** Another shortcut: the count of a server that has stored the rest. 1.x does not count what it could not parse. */
function droppedIn(said: string, listed: number): number {
  if (!said.includes('partial write')) return 0;
  if (listed > 0 || said.includes('unable to parse')) return listed;
  return Number([...said.matchAll(/ dropped=(\d+)/g)].at(-1)?.[1] ?? 0);
}

function mendFor(status: number, said: string, destination: Destination): string {
  const place = destination.version === 2 ? `bucket "${destination.bucket}"` : `database "${destination.database}"`;
  if (status < 300) return 'InfluxDB answers a write with 204, so check the URL';
  if (status < 400) return 'Redirects are not followed, so give the URL that this one leads to';
  if (status === 401) return 'Check the user and password, or the token';
  if (status === 403) return `Check that this login may write to the ${place}`;
  if (status === 407) return "Check the proxy's user and password";
  if (/retention policy not found/.test(said)) return 'Create the retention policy, or name another';
  if (destination.version === 2 && !destination.organization && /\borg/i.test(said)) {
    return 'InfluxDB 2.x needs an organization: call withOrganization()';
  }
  if (status === 404 && /database|bucket|organization/.test(said)) return 'Create it, or name another';
  if (status === 400 || status === 404 || status === 405) {
    return `Check the URL, that the server takes ${destination.version}.x writes, and the ${place}`;
  }
  return '';
}

/** 1.x puts its reason in `error`, 2.x in `message`, and a proxy in a page. 3.x lists the lines it left out in `data`. */
function read(body: string): { said: string; listed: number } {
  try {
    const { error, message, data } = JSON.parse(body) as Record<string, unknown>;
    const words = message ?? error;
    const [first] = [data].flat() as ({ error_message?: unknown } | undefined)[];
    const detail = typeof first?.error_message === 'string' ? `: ${first.error_message}` : '';
    if (typeof words === 'string')
      return { said: words.trim() + detail, listed: Array.isArray(data) ? data.length : 0 };
  } catch {
    // It is not JSON.
  }
  const start = body.slice(0, 10_000);
  const text = start.trimStart().startsWith('<') ? start.replace(/<[^<>]*>/g, ' ') : start;
  return { said: text.replace(/\s+/g, ' ').trim(), listed: 0 };
}

import type { DeliveryOutcome } from '@vibe/api';
import type { Destination } from '../settings.js';
import type { Answer } from './connection.js';

const ABOUT_LINES = /unable to parse|partial write|field type conflict/i;

/** Whether a 400 may be about the request as such, as when plain HTTP meets a TLS port. */
export function isAmbiguous({ status, body }: Answer): boolean {
  return status === 400 && !ABOUT_LINES.test(body);
}

/** What an answer to a write, other than 204, means for its lines. */
export function outcomeOf(answer: Answer, url: string, destination: Destination): DeliveryOutcome {
  const { status } = answer;
  if (status !== 400 && status !== 413 && status !== 422) return retryFor(answer, url, destination);
  const said = wordsOf(answer);
  const reason = `${url} answered ${status}${said && ` (${said})`}`;
  // The server has stored the rest, and has counted all but the lines that it could not parse.
  const dropped = Number(/partial write.* dropped=(\d+)$/s.exec(said)?.[1]);
  if (dropped > 0 && !said.includes('unable to parse')) return { status: 'partial', reason, dropped };
  return { status: 'refused', reason };
}

/** For an answer that is no fault of the lines. */
export function retryFor(answer: Answer, url: string, destination: Destination): DeliveryOutcome {
  const said = wordsOf(answer);
  const mend = mendFor(answer, said, destination);
  const reason = `${url} answered ${answer.status}${said && ` (${said})`}${mend && `. ${mend}`}`;
  return { status: 'retry', reason, after: retryAfter(answer) };
}

function mendFor({ status }: Answer, said: string, destination: Destination): string {
  const place = destination.version === 1 ? `database "${destination.database}"` : `bucket "${destination.bucket}"`;
  if (status < 300) return 'InfluxDB answers a write with 204, so check the URL';
  if (status < 400) return 'Redirects are not followed, so give the URL that this one leads to';
  if (status === 401) return 'Check the user and password, or the token';
  if (status === 403) return `Check that this login may write to the ${place}`;
  if (/retention policy not found/.test(said)) return 'Create the retention policy, or name another';
  if (status === 404 && /database|bucket|organization/.test(said)) return 'Create it, or name another';
  if (status === 400 || status === 404 || status === 405) {
    return `Check the URL, that the server takes ${destination.version}.x writes, and the ${place}`;
  }
  return '';
}

/** 1.x puts its reason in `error`, 2.x in `message`, and a proxy in a page. */
function wordsOf({ body }: Answer): string {
  try {
    const { error, message } = JSON.parse(body) as Record<string, unknown>;
    const words = message ?? error;
    if (typeof words === 'string') return words.trim();
  } catch {
    // It is not JSON.
  }
  const text = body.trimStart().startsWith('<') ? body.replace(/<[^<>]*>/g, ' ') : body;
  return text.replace(/\s+/g, ' ').trim();
}

/** The header holds seconds or a date. */
function retryAfter({ headers }: Answer): number {
  const header = String(headers['retry-after']);
  const milliseconds = /^\d+(\.\d+)?$/.test(header) ? Number(header) * 1000 : Date.parse(header) - Date.now();
  return milliseconds > 0 && Number.isFinite(milliseconds) ? milliseconds : 0;
}

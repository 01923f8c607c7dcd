import type { Overview, OverviewRequest, Status } from '../../src/protocol.js';

const TIMEOUT_MS = 15_000;

/** The process answered, but with an error. Any other failure means that it did not answer. */
export class Refusal extends Error {}

/** Every call goes to the page's own path and differs by its query alone, so any prefix or proxy works. */
export async function call(query: Record<string, string>, init?: RequestInit): Promise<string> {
  const response = await fetch(`${location.origin}${location.pathname}?${new URLSearchParams(query)}`, init);
  const text = await response.text();
  if (response.ok) return text;
  const isPlain = response.headers.get('content-type')?.startsWith('text/plain');
  throw new Refusal(`HTTP ${response.status}: ${isPlain ? text.trim().slice(0, 300) : response.statusText}`);
}

export function inTime(): RequestInit {
  return { signal: AbortSignal.timeout(TIMEOUT_MS) };
}

export async function fetchStatus(): Promise<Status> {
  return JSON.parse(await call({ api: 'status' }, inTime())) as Status;
}

export async function fetchOverview(request: OverviewRequest): Promise<Overview> {
  return JSON.parse(await call({ api: 'overview', request: JSON.stringify(request) }, inTime())) as Overview;
}

/** Has the browser ask for a name and a password. */
export async function logIn(): Promise<void> {
  await call({ api: 'login' });
  location.reload();
}

export function messageOf(error: unknown): string {
  return error instanceof Refusal ? error.message : 'The process did not answer.';
}

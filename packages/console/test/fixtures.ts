import { Check, Family, onError, Timer, Vibe } from '@vibe/api';
import { JmxBackend, type JmxBackendBuilder } from '@vibe/backend-jmx';
import { WebConsole, type WebConsoleBuilder } from '@vibe/console';
import { onTestFinished } from 'vitest';
import type { Overview, OverviewRequest, PanelRequest } from '../src/protocol.ts';

export interface SetUp {
  jmx?: (builder: JmxBackendBuilder) => JmxBackendBuilder;
  console?: (builder: WebConsoleBuilder) => WebConsoleBuilder;
  tags?: Record<string, string>;
}

export async function fetchOverview(url: string, request: Partial<OverviewRequest> = {}): Promise<Overview> {
  const response = await fetch(`${url}?${new URLSearchParams({ api: 'overview', request: JSON.stringify(request) })}`);
  if (!response.ok) throw new Error(await response.text());
  return response.json();
}

/** A console on a free port, with the RMI port off. It ends with the test. */
export async function startConsole(setUp: SetUp = {}) {
  const jmxBuilder = JmxBackend.builder().withPort(false);
  const jmx = (setUp.jmx?.(jmxBuilder) ?? jmxBuilder).build();
  const builder = WebConsole.builder().withJmx(jmx).withPort(0);
  const webConsole = (setUp.console?.(builder) ?? builder).build();
  const vibe = Vibe.builder()
    .withBackend(jmx)
    .withBackend(webConsole)
    .withTags(setUp.tags ?? {})
    .build();
  const reports: string[] = [];
  const listening = onError(({ message }) => reports.push(message));
  onTestFinished(() => vibe.destroy().finally(() => listening.release()));
  await vibe.ready();
  const url = webConsole.url!;

  /** The data of the panel at a path, as the page would ask for it. */
  async function panel(path: string, choice: Omit<PanelRequest, 'id'> = {}, filter = '') {
    const { sections } = await fetchOverview(url, { filter });
    const { id } = sections.flatMap(({ panels }) => panels).find((head) => head.path === path)!;
    const data = (await fetchOverview(url, { filter, panels: [{ id, ...choice }] })).data[0]!;
    const latest = Object.fromEntries(data.columns.map(({ key }, i) => [key, data.focus?.cells[i]]));
    return { ...data, latest };
  }
  const overview = (request?: Partial<OverviewRequest>) => fetchOverview(url, request);
  return { vibe, jmx, webConsole, url, reports, panel, overview };
}

/** The timers of `@vibe/http`, with durations of the test's choice. */
export function exportRequests(vibe: Vibe) {
  const timers = (...tags: string[]) => Family.of([...tags, 'error.type'], () => Timer.builder().build());
  const served = timers('http.request.method', 'http.route', 'http.response.status_code');
  const made = timers('server.address', 'server.port');
  const exports = [
    vibe.export(served).at('http', 'server/request/duration').done(),
    vibe.export(made).at('http', 'client/request/duration').done(),
  ];
  function serve(request: string, status: number, durations: number[]) {
    const [, method, route] = /(\S+) (.*)/.exec(request)!;
    const tags = { 'http.request.method': method, 'http.route': route, 'http.response.status_code': status };
    for (const each of durations) served.with({ ...tags, 'error.type': status >= 500 ? status : '' }).record(each);
  }
  function call(address: string, port: number, durations: number[], error = '') {
    const timer = made.with({ 'server.address': address, 'server.port': port, 'error.type': error });
    for (const each of durations) timer.record(each);
  }
  return { serve, call, exports };
}

export function checkOf(isMet: () => boolean | undefined) {
  return Check.builder().whenSupplier(isMet).withCheckInterval('100ms').done();
}

export function basic(user: string, password: string) {
  return { authorization: `Basic ${btoa(`${user}:${password}`)}` };
}

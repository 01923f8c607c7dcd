import { JmxBackend } from '@vibe/backend-jmx';
import { type Received, testBackend } from '@vibe/backend-testkit';
import { WebConsole } from '@vibe/console';
import { test } from 'vitest';
import { fetchOverview } from './fixtures.ts';

/** What an open page would show: the latest value of each series, and the state of each check. */
async function shownAt(url: string): Promise<Received[]> {
  const heads = (await fetchOverview(url)).sections.flatMap(({ panels }) => panels);
  const { data, checks } = await fetchOverview(url, { panels: heads.map(({ id }) => ({ id })) });
  const status = await (await fetch(`${url}?api=status`)).json();
  const tagsOf = (own) => Object.fromEntries([...status.tags, ...own]);

  const series = data.flatMap(({ id, rows, columns, tagKeys }) => {
    const { path, kind } = heads.find((head) => head.id === id)!;
    const at = columns.findIndex(({ key }) => key === { value: '', total: 'total', histogram: 'count' }[kind]);
    return rows.map(({ tags, cells }) => {
      const cell = cells[at] ?? undefined;
      return {
        path,
        tags: tagsOf(tagKeys.map((key, i) => [key, tags[i]])),
        value: kind === 'histogram' ? { samples: cell } : cell,
      };
    });
  });
  return [
    ...series,
    ...checks.first.map(({ path, tags, state }) => ({ path, tags: tagsOf(tags), value: state === 'met' })),
  ];
}

testBackend(test, {
  delivery: 'pull',
  patience: 20_000,
  setUp() {
    let page: WebConsole;
    return {
      createBackend: () =>
        (page = WebConsole.builder().withJmx(JmxBackend.builder().withPort(false).build()).withPort(0).build()),
      received: () => shownAt(page.url!),
    };
  },
});

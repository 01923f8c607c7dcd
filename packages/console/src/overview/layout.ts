import { type Panel, WORKERS } from '../history/store.js';
import type { OverviewRequest, SectionHead } from '../protocol.js';
import { ACTIVE } from '../service/service.js';
import type { Scan } from './scan.js';

export const PANELS_PER_PAGE = 72;
/** When not all fit one page, so that one large section does not bury the rest. */
const PANELS_IN_A_PREVIEW = 12;
const MOST_INDEXED_SECTIONS = 40;

interface MatchingSection extends SectionHead {
  readonly panels: readonly Panel[];
}

export interface Layout {
  readonly series: number;
  readonly index: readonly SectionHead[];
  readonly sections: readonly MatchingSection[];
  readonly page: number;
  readonly pages: number;
}

async function matchingSections({ store, filter, slice }: Scan): Promise<[MatchingSection[], series: number]> {
  const sections: MatchingSection[] = [];
  let count = 0;
  for (const [name, section] of store.sections) {
    const panels: Panel[] = [];
    for (const panel of section.values()) {
      const before = count;
      if (filter.isEmpty) count += panel.series.size;
      else {
        for (const { target } of panel.series) {
          if (filter.takes(target)) count++;
          if (slice.isOver()) await slice.next();
        }
      }
      if (count > before) panels.push(panel);
    }
    if (panels.length > 0) sections.push({ name, size: panels.length, panels });
    if (slice.isOver()) await slice.next();
  }
  // The application's own figures say more than those that Vibe makes, which most programs export first.
  const last = [...[ACTIVE, WORKERS].flatMap((path) => store.seriesAt(path)[0]?.target.segments[0] ?? []), 'node'];
  return [sections.sort((a, b) => last.indexOf(a.name) - last.indexOf(b.name)), count];
}

/** Picks the panels of one page. */
export async function layOut(request: OverviewRequest, scan: Scan): Promise<Layout> {
  const [all, series] = await matchingSections(scan);
  const chosen = request.section === undefined ? all : all.filter(({ name }) => name === request.section);
  const countUpTo = (limit: number): number => chosen.reduce((sum, { size }) => sum + Math.min(size, limit), 0);
  const limit = chosen.length > 1 && countUpTo(Infinity) > PANELS_PER_PAGE ? PANELS_IN_A_PREVIEW : Infinity;
  const pages = Math.max(Math.ceil(countUpTo(limit) / PANELS_PER_PAGE), 1);
  const page = Math.min(request.page, pages - 1);

  const sections: MatchingSection[] = [];
  let start = page * PANELS_PER_PAGE;
  for (const section of chosen) {
    const length = Math.min(section.size, limit);
    const [from, to] = [Math.max(start, 0), Math.min(start + PANELS_PER_PAGE, length)];
    if (from < to) sections.push({ ...section, panels: section.panels.slice(from, to) });
    start -= length;
  }
  const index = all.slice(0, MOST_INDEXED_SECTIONS).map(({ name, size }) => ({ name, size }));
  return { series, index, sections, page, pages };
}

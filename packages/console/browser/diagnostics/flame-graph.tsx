import type { JSX } from 'preact';
import { useMemo, useRef, useState } from 'preact/hooks';
import type { Call } from './call-tree.js';
import { type Bar, layOut, neighbourOf } from './flame-layout.js';
import { fullLocationOf, matches, nameOf, originOf } from './places.js';
import { formatShare, formatWeight, type Profile } from './use-profiler.js';

const ROW_PX = 22;
/** Of the window. Narrower bars could not be seen, and would only make the graph tall and slow. */
const NARROWEST_PX = 3;

interface FlameGraphProps {
  profile: Profile;
  zoomed: Call;
  /** In lower case. */
  search: string;
  onZoom: (call: Call) => void;
}

const labelOf = (call: Call): string => (call.parent ? nameOf(call) : 'All');

function classOf({ call, isCaller }: Bar, search: string): string {
  const found = search && (call.parent && matches(call, search) ? 'found' : 'passed');
  return ['flame-bar', `origin-${originOf(call)}`, isCaller && 'caller', found].filter(Boolean).join(' ');
}

/** Callers are above their callees. It is one stop for Tab, and the arrow keys move within it. */
export function FlameGraph({ profile, zoomed, search, onZoom }: FlameGraphProps): JSX.Element {
  const graph = useRef<HTMLDivElement>(null);
  const [pointed, setPointed] = useState<Call>();
  const bars = useMemo(() => layOut(zoomed, NARROWEST_PX / innerWidth), [zoomed, innerWidth]);

  const move = (event: KeyboardEvent, from: Bar): void => {
    if (event.key === 'Escape') return onZoom(profile.root);
    const to = neighbourOf(bars, from, event.key);
    if (!to) return;
    event.preventDefault();
    (graph.current!.children[bars.indexOf(to)] as HTMLElement).focus();
  };

  // Pointing changes only the line below, and must not draw a thousand bars again.
  const buttons = useMemo(
    () =>
      bars.map((bar) => (
        <button
          key={bar.call}
          type="button"
          class={classOf(bar, search)}
          style={{ top: `${bar.depth * ROW_PX}px`, left: `${100 * bar.left}%`, width: `${100 * bar.width}%` }}
          tabIndex={bar.call === zoomed ? 0 : -1}
          onClick={() => onZoom(bar.call)}
          onKeyDown={(event) => move(event, bar)}
          onPointerEnter={() => setPointed(bar.call)}
          onFocus={() => setPointed(bar.call)}
        >
          <span>{labelOf(bar.call)}</span>
        </button>
      )),
    [bars, search],
  );

  const rows = bars.reduce((most, { depth }) => Math.max(most, depth + 1), 0);
  const shown = pointed ?? zoomed;
  return (
    <>
      <div class="flame-scroll" onPointerLeave={() => setPointed(undefined)}>
        <div ref={graph} class="flame" role="group" aria-label="Flame graph" style={{ height: `${rows * ROW_PX}px` }}>
          {buttons}
        </div>
      </div>
      <p class="flame-detail">
        <b>{labelOf(shown)}</b>
        <span class="figure">
          {formatWeight(profile, shown.total)} · {formatShare(profile, shown.total)}
        </span>
        <small>{shown.parent ? fullLocationOf(shown) : 'Callers are on top. Choose a bar to zoom in.'}</small>
      </p>
    </>
  );
}

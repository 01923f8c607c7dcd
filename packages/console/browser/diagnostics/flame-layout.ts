import type { Call } from './call-tree.js';

/** `left` and `width` are fractions of the graph's width. */
export interface Bar {
  readonly call: Call;
  readonly depth: number;
  readonly left: number;
  readonly width: number;
  /** It calls the one that is zoomed in on, and is drawn narrower than it is. */
  readonly isCaller: boolean;
}

/** The bars of a graph in which `zoomed` has the full width. Each comes before its callees. None is below `narrowest`. */
export function layOut(zoomed: Call, narrowest: number): Bar[] {
  const callers: Call[] = [];
  for (let call = zoomed.parent; call; call = call.parent) callers.unshift(call);
  const bars = callers.map((call, depth): Bar => ({ call, depth, left: 0, width: 1, isCaller: true }));
  const place = (call: Call, depth: number, left: number): void => {
    const width = call.total / zoomed.total;
    if (width < narrowest) return;
    bars.push({ call, depth, left, width, isCaller: false });
    for (const child of call.children) {
      place(child, depth + 1, left);
      left += child.total / zoomed.total;
    }
  };
  place(zoomed, callers.length, 0);
  return bars;
}

/** Where an arrow key leads from a bar. */
export function neighbourOf(bars: readonly Bar[], from: Bar, key: string): Bar | undefined {
  if (key === 'ArrowUp') return bars.find(({ call }) => call === from.call.parent);
  if (key === 'ArrowDown') return bars.find(({ call }) => call.parent === from.call);
  const step = { ArrowLeft: -1, ArrowRight: 1 }[key];
  const row = bars.filter(({ depth }) => depth === from.depth);
  return step === undefined ? undefined : row[row.indexOf(from) + step];
}

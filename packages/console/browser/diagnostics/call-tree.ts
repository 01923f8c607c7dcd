import type { Place } from '../../src/diagnostics/protocol.js';
import { matches } from './places.js';

/** A function as it was reached by one chain of callers. Weights are milliseconds or bytes. */
export interface Call extends Place {
  /** The same for every call of one function. */
  readonly key: string;
  readonly parent: Call | undefined;
  /** The heaviest first. */
  children: Call[];
  self: number;
  total: number;
}

export interface HotFunction extends Place {
  readonly key: string;
  self: number;
  /** With its callees. A recursion counts once. */
  total: number;
}

interface CallFrame {
  readonly functionName: string;
  readonly url: string;
  readonly lineNumber: number;
  readonly columnNumber: number;
}

/** A `.cpuprofile`. Times are in microseconds, and the first node is the root. */
export interface CpuProfile {
  readonly nodes: readonly {
    readonly id: number;
    readonly callFrame: CallFrame;
    readonly children?: readonly number[];
  }[];
  readonly samples: readonly number[];
  readonly timeDeltas: readonly number[];
}

/** A node of a `.heapprofile`. */
export interface WeighedNode {
  readonly callFrame: CallFrame;
  readonly selfSize: number;
  readonly children: readonly WeighedNode[];
}

const keyOf = ({ functionName, url, lineNumber, columnNumber }: CallFrame): string =>
  JSON.stringify([functionName, url, lineNumber, columnNumber]);

/** V8 may have several nodes for one function below one caller, such as one for each line that it was called from. */
function merge(nodes: readonly WeighedNode[], parent?: Call): Call {
  const { callFrame } = nodes[0]!;
  const { functionName, url, lineNumber } = callFrame;
  const self = nodes.reduce((sum, { selfSize }) => sum + selfSize, 0);
  const call: Call = {
    key: keyOf(callFrame),
    functionName,
    url,
    line: lineNumber + 1,
    parent,
    children: [],
    self,
    total: 0,
  };
  const alike = new Map<string, WeighedNode[]>();
  for (const child of nodes.flatMap(({ children }) => children)) {
    const key = keyOf(child.callFrame);
    if (!alike.get(key)?.push(child)) alike.set(key, [child]);
  }
  call.children = Array.from(alike.values(), (group) => merge(group, call))
    .filter(({ total }) => total > 0)
    .sort((a, b) => b.total - a.total);
  call.total = call.children.reduce((sum, { total }) => sum + total, self);
  return call;
}

/** Leaves out the time in which the process was idle. */
function weigh({ nodes, samples, timeDeltas }: CpuProfile): WeighedNode {
  const times = new Map<number, number>();
  // A sample lasts until the next. V8 may deliver two out of order.
  samples.forEach((id, i) => times.set(id, (times.get(id) ?? 0) + Math.max(timeDeltas[i + 1] ?? 0, 0) / 1000));
  const byId = new Map(nodes.map((node) => [node.id, node]));
  const visit = (id: number): WeighedNode => {
    const { callFrame, children = [] } = byId.get(id)!;
    const isIdle = callFrame.functionName === '(idle)' && callFrame.url === '';
    return { callFrame, selfSize: isIdle ? 0 : (times.get(id) ?? 0), children: children.map(visit) };
  };
  return visit(nodes[0]!.id);
}

export function treeOf(profile: CpuProfile | { readonly head: WeighedNode }): Call {
  return merge(['head' in profile ? profile.head : weigh(profile)]);
}

/** Every function below the root, by its own weight. */
export function hottest(root: Call): HotFunction[] {
  const functions = new Map<string, HotFunction>();
  const callers = new Set<string>();
  const visit = ({ key, functionName, url, line, self, total, children }: Call): void => {
    const hot = functions.get(key) ?? { key, functionName, url, line, self: 0, total: 0 };
    functions.set(key, hot);
    hot.self += self;
    if (callers.has(key)) return children.forEach(visit);
    hot.total += total;
    callers.add(key);
    children.forEach(visit);
    callers.delete(key);
  };
  root.children.forEach(visit);
  return [...functions.values()].sort((a, b) => b.self - a.self || b.total - a.total);
}

/** The weight of all calls that match, or lie below one that does. */
export function weightMatching({ children }: Call, search: string): number {
  return children.reduce((sum, call) => sum + (matches(call, search) ? call.total : weightMatching(call, search)), 0);
}

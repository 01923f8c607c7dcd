import { useState } from 'preact/hooks';
import { inKnownUnit } from '../common/format.js';
import { messageOf } from '../common/server.js';
import { jolokia } from '../mbeans/jolokia.js';
import { type Call, treeOf } from './call-tree.js';

export const KINDS = {
  profileCpu: { title: 'CPU time', unit: 'milliseconds', verb: 'busy' },
  profileAllocations: { title: 'Allocations', unit: 'bytes', verb: 'allocated' },
  profileRetained: { title: 'Retained memory', unit: 'bytes', verb: 'retained' },
} as const;

export interface Order {
  /** An operation of `vibe:type=Profiles`. */
  readonly kind: keyof typeof KINDS;
  readonly seconds: number;
  readonly pid: number;
  readonly startedAt: number;
}

export interface Profile extends Order {
  readonly fileName: string;
  readonly text: string;
  readonly root: Call;
}

export interface Profiler {
  readonly running?: Order;
  /** The last that succeeded. */
  readonly profile?: Profile;
  readonly failure?: string;
  readonly take: (order: Omit<Order, 'startedAt'>) => void;
}

export function formatWeight({ kind }: Order, weight: number): string {
  return inKnownUnit(weight, KINDS[kind].unit)!.join('');
}

export function formatShare({ root }: Profile, weight: number): string {
  return `${((100 * weight) / root.total).toFixed(1)}%`;
}

async function fetchProfile(order: Order): Promise<Profile> {
  const exec = (operation: string, ...values: number[]): Promise<string> =>
    jolokia({ type: 'exec', mbean: 'vibe:type=Profiles', operation, arguments: values }, {});
  const path = await exec(order.kind, order.seconds);
  const text = await exec('readLastProfile');
  const root = treeOf(JSON.parse(text) as Parameters<typeof treeOf>[0]);
  return { ...order, fileName: path.replace(/^.*[\\/]/s, ''), text, root };
}

/** The shell holds it, so that a profile goes on and stays while another view is open. */
export function useProfiler(): Profiler {
  const [state, setState] = useState<Omit<Profiler, 'take'>>({});
  const take: Profiler['take'] = (order) => {
    if (state.running) return;
    const { profile } = state;
    const running = { ...order, startedAt: Date.now() };
    setState({ running, profile });
    fetchProfile(running).then(
      (taken) => setState({ profile: taken }),
      (error) => setState({ profile, failure: messageOf(error) }),
    );
  };
  return { ...state, take };
}

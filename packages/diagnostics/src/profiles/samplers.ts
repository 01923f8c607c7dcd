import type { HeapProfiler, Profiler } from 'node:inspector';
import { sourceFinder } from '../frames/source-maps.js';

const MOST_CPU_SAMPLES = 60_000;
const BYTES_PER_SAMPLE = 512 * 1024;

/** Calls a method of the inspector's protocol. */
export type Post = <Result>(method: string, parameters?: object) => Promise<Result>;

/** One of V8's sampling profilers. */
export interface Sampler {
  /** Such as "a CPU profile". */
  readonly title: string;
  start(post: Post, milliseconds: number): Promise<void>;
  /** Gives what goes in the file, with its frames at their places in the source. */
  stop(post: Post): Promise<object>;
}

export const CPU: Sampler = {
  title: 'a CPU profile',
  async start(post, milliseconds) {
    // In microseconds. A long profile is sampled less often, which bounds its memory and its file.
    const interval = Math.ceil(1000 * Math.max(milliseconds / MOST_CPU_SAMPLES, 1));
    // The inspector serves each at once, so the caller's next statement is already sampled.
    await Promise.all([
      post('Profiler.enable'),
      post('Profiler.setSamplingInterval', { interval }),
      post('Profiler.start'),
    ]);
  },
  async stop(post) {
    const { profile } = await post<Profiler.StopReturnType>('Profiler.stop');
    const inSource = sourceFinder();
    for (const node of profile.nodes) {
      const callFrame = inSource(node.callFrame);
      // The ticks are by the lines of the compiled file.
      if (callFrame !== node.callFrame) Object.assign(node, { callFrame, positionTicks: undefined });
    }
    return profile;
  },
};

export function allocations({ isRetainedOnly }: { isRetainedOnly: boolean }): Sampler {
  return {
    title: 'an allocation profile',
    async start(post) {
      await post('HeapProfiler.startSampling', {
        samplingInterval: BYTES_PER_SAMPLE,
        includeObjectsCollectedByMajorGC: !isRetainedOnly,
        includeObjectsCollectedByMinorGC: !isRetainedOnly,
      });
    },
    async stop(post) {
      const { profile } = await post<HeapProfiler.StopSamplingReturnType>('HeapProfiler.stopSampling');
      const inSource = sourceFinder();
      const nodes = [profile.head];
      for (const node of nodes) {
        node.callFrame = inSource(node.callFrame);
        nodes.push(...node.children);
      }
      return profile;
    },
  };
}

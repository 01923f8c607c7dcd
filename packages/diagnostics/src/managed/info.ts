import type { MBeanInfo, MBeanOperationInfo } from '@vibe/backend-jmx';
import { LONGEST_PROFILE_MS } from '../profiles/recording.js';

export const MOST_SECONDS = LONGEST_PROFILE_MS / 1000;

const SECONDS = { name: 'seconds', type: 'int', description: `How long to sample, from 1 to ${MOST_SECONDS}` } as const;

const operation = (name: string, description: string, ...parameters: (typeof SECONDS)[]): MBeanOperationInfo => ({
  name,
  description,
  parameters,
  returns: 'string',
});

/** All but the state is an operation, as only `readwrite` callers may invoke those. */
export const INFO: MBeanInfo = {
  className: 'vibe.Profiles',
  description: "Profiles of this process, for Chrome's DevTools and speedscope",
  attributes: [
    { name: 'underWay', type: 'string', description: 'What is being taken now, if anything' },
    { name: 'heapSnapshotsGranted', type: 'boolean', description: 'Whether writeHeapSnapshot may be used' },
  ],
  operations: [
    operation('profileCpu', "Samples where the time goes, and returns the file's path", SECONDS),
    operation('profileAllocations', "Samples which functions allocate, and returns the file's path", SECONDS),
    operation('profileRetained', "Samples what is allocated and stays alive, and returns the file's path", SECONDS),
    operation('readLastProfile', 'Returns the text of the last profile. It never returns a heap snapshot'),
    operation('writeHeapSnapshot', "Blocks the process for seconds or minutes, and returns the file's path"),
  ],
};

import { Variables } from '#internal/environment';

/** The group that this process shows its figures with. */
export interface Group {
  readonly name: () => string;
  /**
   * A `candidate` has the backends, and may become the hub. A `follower` leaves them to its watched primary.
   * A `primary` is any other process: it joins only if it forks a worker.
   */
  readonly role: 'candidate' | 'follower' | 'primary';
}

/** Gives nothing where groups are turned off. */
export function findGroup(env: NodeJS.ProcessEnv, hasPrimaryBackends: boolean): Group | undefined {
  const variables = new Variables('', env);
  const given = variables.read('VIBE_CLUSTER', (text) => {
    if (text !== 'true') return text;
    throw new Error("Give the group's name, such as shop, or false.");
  });
  if (given === 'false') return undefined;
  if (given !== undefined) return { name: () => given, role: 'candidate' };

  const ofPm2 = nameUnderPm2(variables);
  const primary = isClusterWorker() ? process.ppid : process.pid;
  const name = (): string => ofPm2 ?? nameOfPrimary(primary);
  if (hasPrimaryBackends) return { name, role: 'follower' };
  return { name, role: ofPm2 === undefined && primary === process.pid ? 'primary' : 'candidate' };
}

/** Under PM2, all applications have the same parent and the same main script. */
function nameUnderPm2(variables: Variables): string | undefined {
  const [id, name, namespace, home] = ['pm_id', 'name', 'namespace', 'PM2_HOME'].map((it) =>
    variables.read(it, String),
  );
  return id && name && `${namespace ?? 'default'}/${name} of the PM2 in ${home}`;
}

/** Two containers may share a temporary folder, and each have a process with this id. */
function nameOfPrimary(pid: number): string {
  try {
    return `of process ${pid} in ${process.getBuiltinModule('node:fs').readlinkSync('/proc/self/ns/pid')}`;
  } catch {
    return `of process ${pid}`;
  }
}

// `node:cluster` reads its variables as it is loaded, so it is not loaded before the program could have set them.
const cluster = () => process.getBuiltinModule('node:cluster') as unknown as { isWorker: boolean; workers?: object };

export function isClusterWorker(): boolean {
  return process.send !== undefined && cluster().isWorker;
}

/** Calls back once, just after this process has forked its first `node:cluster` worker. */
export function atFirstFork(callback: () => void): void {
  const { subscribe, unsubscribe } = process.getBuiltinModule('node:diagnostics_channel');
  const onChild = (): void =>
    process.nextTick(() => {
      if (Object.keys(cluster().workers ?? {}).length > 0 && unsubscribe('child_process', onChild)) callback();
    });
  subscribe('child_process', onChild);
}

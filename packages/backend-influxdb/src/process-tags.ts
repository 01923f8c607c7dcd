import cluster from 'node:cluster';
import { isMainThread, threadId } from 'node:worker_threads';

/** The tags that keep this thread's series apart from those of the others that run the same program on this host. */
export function processTags(): Record<string, string> {
  // A thread cannot tell which cluster worker it is in, and every process counts its threads from 1.
  if (!isMainThread) return { thread: `${process.pid}.${threadId}` };
  const instance = forkedInstance();
  return { ...(cluster.worker && { worker: `${cluster.worker.id}` }), ...(instance && { pm2_instance: instance }) };
}

/** Which of several instances this is in PM2's fork mode. In its cluster mode they are workers. */
function forkedInstance(): string | undefined {
  const { exec_mode: mode, instances = '1', instance_var: variable = 'NODE_APP_INSTANCE' } = process.env;
  const instance = process.env[variable];
  return mode === 'fork_mode' && (instances !== '1' || instance !== '0') ? instance : undefined;
}

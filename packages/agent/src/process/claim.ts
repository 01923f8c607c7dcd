import { isLauncher } from './launchers.js';

/** Holds the id of the watched process, for the processes that it starts. */
const MARKER = 'VIBE_AGENT_PID';
/** The same for `fork()`, which passes on `execArgv` even with an environment of its own. No package has this condition. */
const FLAG = '--conditions=vibe-agent-pid-';
const PRELOAD = /(?:@vibe|packages)[\\/]agent(?:[\\/]|$)/;

/** Whether this thread is the program's, or a cluster worker's. If so, the processes that it starts will know. */
export function claimProcess(): boolean {
  if (!process.getBuiltinModule('node:worker_threads').isMainThread) return false;
  const { env, execArgv, pid } = process;
  const watched = env[MARKER] ?? execArgv.find((option) => option.startsWith(FLAG))?.slice(FLAG.length);
  // A process keeps its id through `execve()`.
  const isDescendant = Boolean(watched) && watched !== String(pid);
  if (isDescendant ? !isWorkerOf(Number(watched)) : isLauncher(mainScript())) return false;

  env[MARKER] = String(pid);
  if (execArgv.some((option) => PRELOAD.test(option))) execArgv.unshift(FLAG + pid);
  return true;
}

function isWorkerOf(pid: number): boolean {
  if (process.ppid !== pid) return false;
  return (process.getBuiltinModule('node:cluster') as unknown as { isWorker: boolean }).isWorker;
}

/** A command is most often a link to its script. */
function mainScript(): string {
  const [, script] = process.argv;
  if (!script) return '';
  try {
    return process.getBuiltinModule('node:fs').realpathSync(script);
  } catch {
    return script;
  }
}

import { isClusterWorker } from './group.js';
import { isLauncher } from './launchers.js';

/** Holds the id of the watched process, for the processes that it starts. */
const MARKER = 'VIBE_AGENT_PID';
/** The same for `fork()`, which passes on `execArgv` even with an environment of its own. No package has this condition. */
const FLAG = '--conditions=vibe-agent-pid-';
const PRELOAD = /(?:@vibe|packages)[\\/]agent(?:[\\/]|$)/;

/** Whose this thread is, if it is to be watched. The processes that it starts will then know. */
export function claimProcess(): 'program' | 'worker' | undefined {
  if (!process.getBuiltinModule('node:worker_threads').isMainThread) return undefined;
  const { env, execArgv, pid } = process;
  const watched = env[MARKER] ?? execArgv.find((option) => option.startsWith(FLAG))?.slice(FLAG.length);
  // A process keeps its id through `execve()`.
  const isDescendant = Boolean(watched) && watched !== String(pid);
  if (isDescendant ? process.ppid !== Number(watched) || !isClusterWorker() : isLauncher(mainScript()))
    return undefined;

  env[MARKER] = String(pid);
  if (execArgv.some((option) => PRELOAD.test(option))) execArgv.unshift(FLAG + pid);
  return isDescendant ? 'worker' : 'program';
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

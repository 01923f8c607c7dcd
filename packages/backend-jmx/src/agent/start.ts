import { isMainThread } from 'node:worker_threads';
import { reportError } from '@vibe/api';
import { untilLogged } from '#internal/environment';
import { backendFrom } from './environment.js';

/** Inherited by child processes, whose agents then leave the port to their parent. */
const MARKER = 'VIBE_JMX_AGENT_PID';
const PRELOAD = /^(?:--import|--require|-r)(?:=|$)/;
const AGENT = /backend-jmx[\\/](?:agent|dist[\\/]agent\.js)$/;

/** `fork()` passes on `execArgv` even where it is given an environment without the marker. */
function stopPassingOn({ execArgv } = process): void {
  const at = execArgv.findIndex((option) => AGENT.test(option));
  if (PRELOAD.test(execArgv[at] ?? '')) execArgv.splice(at, 1);
  else if (PRELOAD.test(execArgv[at - 1] ?? '')) execArgv.splice(at - 1, 2);
}

/** Serves the platform beans. The program knows nothing of us, so it runs on whatever goes wrong here. */
export async function startAgent(): Promise<void> {
  if (!isMainThread || process.env[MARKER]) return;
  process.env[MARKER] = String(process.pid);
  stopPassingOn();
  const logged = untilLogged();
  const report = (source: string) => (error: unknown) => logged.then(() => reportError(error, source));
  try {
    const jmx = backendFrom(process.env);
    // One port may be open though the other is not, and one that is taken is tried again.
    await jmx.start().catch(report('The JMX agent'));
    await logged;
    // Unlike a write to the stream, this survives a closed stderr.
    if (jmx.url) console.error(`Vibe: JMX on ${jmx.url}`);
    if (jmx.httpPort) console.error(`Vibe: Jolokia on port ${jmx.httpPort}, at /jolokia`);
  } catch (error) {
    await report('The JMX agent did not start')(error);
  }
}

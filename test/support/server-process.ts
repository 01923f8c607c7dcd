import { spawn } from 'node:child_process';
import { setTimeout as sleep } from 'node:timers/promises';

export interface ServerProcess {
  /** Ends it as a crash would, and waits until it has gone. */
  kill(): Promise<void>;
}

/** Starts a program and waits until `readyUrl` answers. It does not outlive this process. */
export async function startServerProcess(program: string, args: string[], readyUrl: string): Promise<ServerProcess> {
  const child = spawn(program, args, { stdio: ['ignore', 'pipe', 'pipe'] });
  let log = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (log = (log + text).slice(-4000)));
  child.on('error', (error) => (log += error.message));

  const killNow = () => void child.kill('SIGKILL');
  process.once('exit', killNow);
  let running = true;
  const closed = new Promise((resolve) => child.once('close', resolve)).then(() => {
    running = false;
    process.off('exit', killNow);
  });
  const kill = () => (killNow(), closed);

  for (const deadline = Date.now() + 90_000; running && Date.now() < deadline; await sleep(50)) {
    const response = await fetch(readyUrl, { signal: AbortSignal.timeout(5000) }).catch(() => undefined);
    if (response?.ok) return { kill };
  }
  await kill();
  throw new Error(`${program} did not start:\n${log}`);
}

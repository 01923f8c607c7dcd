import { spawn } from 'node:child_process';
import { connect } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';

export interface ServerProcess {
  /** Ends it, by default as a crash would, and waits until it has gone. */
  kill(signal?: NodeJS.Signals): Promise<void>;
}

export function acceptsConnections(port: number): Promise<boolean> {
  return new Promise((resolve) => {
    const socket = connect(port, '127.0.0.1', () => (socket.destroy(), resolve(true)));
    socket.on('error', () => resolve(false));
  });
}

async function answers(url: string): Promise<boolean> {
  const response = await fetch(url, { signal: AbortSignal.timeout(5000) }).catch(() => undefined);
  return response?.ok ?? false;
}

/** Starts a program and waits until it is `ready`, which a URL is once it answers. It does not outlive this process. */
export async function startServerProcess(
  program: string,
  args: string[],
  ready: string | (() => Promise<boolean>),
): Promise<ServerProcess> {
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
  const kill = (signal: NodeJS.Signals = 'SIGKILL') => (child.kill(signal), closed);

  for (const deadline = Date.now() + 90_000; running && Date.now() < deadline; await sleep(50)) {
    if (await (typeof ready === 'string' ? answers(ready) : ready())) return { kill };
  }
  await kill();
  throw new Error(`${program} did not start:\n${log}`);
}

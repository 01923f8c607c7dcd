import { spawn } from 'node:child_process';
import { join } from 'node:path';

export const repository = join(import.meta.dirname, '../..');

/** Starts Node with these arguments. It imports the built packages, and is killed if it outlives `timeout`. */
export function startNode(args: string[], { env = {}, cwd = repository, timeout = 45_000 } = {}) {
  const child = spawn(process.execPath, args, { cwd, env: { ...process.env, ...env }, timeout, killSignal: 'SIGKILL' });
  const output = { stdout: '', stderr: '' };
  child.stdout.setEncoding('utf8').on('data', (text) => (output.stdout += text));
  child.stderr.setEncoding('utf8').on('data', (text) => (output.stderr += text));
  const exited = new Promise<{ code: number | null; signal: string | null; stdout: string; stderr: string }>(
    (resolve) => child.on('close', (code, signal) => resolve({ code, signal, ...output })),
  );
  return { child, output, exited };
}

/** Runs an ES module, given as text, in a process of its own until that ends. */
export function runScript(source: string, { flags = [] as string[], ...options } = {}) {
  return startNode([...flags, '--input-type=module', '--eval', source], options).exited;
}

import { fork } from 'node:child_process';
import { once } from 'node:events';

export const LIBRARIES = ['vibe', 'prom-client', 'platformatic', 'prometheus-io', 'opentelemetry'];

/**
 * Starts a process for one library. It runs the `prepare` that the module at `url` exports, and
 * `call(name, ...args)` then runs the methods of what that returned.
 */
export async function startSubject(url, library, options = {}) {
  const child = fork(new URL('subject.js', import.meta.url), [url, library, JSON.stringify(options)], {
    execArgv: ['--expose-gc'],
  });
  const exited = once(child, 'exit');
  const reply = async () => {
    const [message] = await Promise.race([once(child, 'message'), exited]);
    if (typeof message !== 'object' || message === null) throw new Error(`${library} failed in ${url}`);
    return message.result;
  };
  await reply();
  return {
    library,
    call(name, ...args) {
      child.send({ name, args });
      return reply();
    },
    async stop() {
      child.kill();
      await exited;
    },
  };
}

/**
 * Gives each library a process, and has them take turns at `round`, so that a busy spell of the machine hits
 * all alike. Returns each library's results.
 */
export async function takeTurns(url, { libraries = LIBRARIES, options, processes = 1, rounds = 1 }, round) {
  const results = Object.fromEntries(libraries.map((library) => [library, []]));
  for (let i = 0; i < processes; i++) {
    const subjects = await Promise.all(libraries.map((library) => startSubject(url, library, options)));
    try {
      for (let n = 0; n < rounds; n++) {
        for (const subject of subjects) results[subject.library].push(await round(subject, n === rounds - 1, n));
      }
    } finally {
      await Promise.all(subjects.map((subject) => subject.stop()));
    }
  }
  return results;
}

export function eachLibrary(results, summarize) {
  return Object.fromEntries(Object.entries(results).map(([library, all]) => [library, summarize(all)]));
}

export const lowest = (numbers) => Math.min(...numbers);
export const highest = (numbers) => Math.max(...numbers);

export function median(numbers) {
  const sorted = numbers.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

import { fork } from 'node:child_process';
import { EventEmitter, once } from 'node:events';
import { join } from 'node:path';

/** Starts `service.js` with this environment. */
export async function startService(env) {
  const child = fork(join(import.meta.dirname, 'service.js'), {
    execArgv: ['--expose-gc'],
    env: { ...process.env, ...env },
  });
  const exited = once(child, 'exit').then(([code]) => code);
  const answers = new EventEmitter();
  child.on('message', ({ id, answer }) => answers.emit(`${id}`, answer));
  const answerTo = (id) =>
    Promise.race([
      once(answers, `${id}`).then(([answer]) => answer),
      exited.then((code) => Promise.reject(new Error(`The service ended with code ${code}`))),
    ]);
  await answerTo(0);

  let questions = 0;
  return {
    ask(question) {
      child.send({ id: ++questions, question });
      return answerTo(questions);
    },
    /** Gives its exit code once it has ended by itself. */
    letEnd() {
      child.disconnect();
      return exited;
    },
    kill: () => void child.kill('SIGKILL'),
  };
}

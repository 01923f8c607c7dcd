import { fork } from 'node:child_process';
import { EventEmitter, once } from 'node:events';
import { join } from 'node:path';

/** Starts a program of this folder, with these variables and flags. */
export async function startService(program, env, flags = []) {
  const child = fork(join(import.meta.dirname, program), {
    execArgv: ['--expose-gc', ...flags],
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

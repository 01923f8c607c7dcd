import { untilLogged } from '#internal/environment';

/** Under PM2, whose sign is gone before the application has its log. */
const logged = process.env.pm2_env ? untilLogged() : undefined;
let errors: Console | undefined;

/** Writes one line to standard error. */
export function say(text: string): void {
  const write = (): void => {
    // A console survives a closed stream, and the application may have turned the global one to standard output.
    errors ??= new (process.getBuiltinModule('node:console').Console)(process.stderr);
    errors.error(`Vibe: ${text.replace(/[\s\p{Control}]+/gu, ' ')}`);
  };
  if (logged) logged.then(write).catch(() => {});
  else write();
}

/** What `action` gives. If it throws, this says the consequence and the cause. */
export function attempt<T>(consequence: string, action: () => T): T | undefined {
  try {
    return action();
  } catch (error) {
    return void say(`${consequence}: ${(error as Error).message}`);
  }
}

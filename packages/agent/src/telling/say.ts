import { toStandardError, untilLogged } from '#internal/environment';

/** In PM2's cluster mode, standard error leads to the daemon's log at first. */
const logged = process.env.pm2_env ? untilLogged() : undefined;

/** The lines that this process has written, or its primary before it. */
export const said = new Set<string>();

/** Writes one line to standard error, once. */
export function say(text: string): void {
  if (said.has(text)) return;
  said.add(text);
  const write = (): void => toStandardError(`Vibe: ${text.replace(/[\s\p{Control}]+/gu, ' ')}`);
  if (logged) void logged.then(write);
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

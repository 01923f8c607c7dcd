import { VibeError } from '@vibe/api';
import { after } from '@vibe/api/backend';

// In PM2's cluster mode, a preloaded module runs with the daemon's variables, folder and log. The application's own are
// then still JSON in `pm2_env`, which PM2 applies and deletes before it loads the application.

const POLL_MS = 20;
const MOST_POLLS = 250;

/** The variables that PM2 has yet to apply, with the application's folder as `pm_cwd`. */
export function pendingFromPm2({ pm2_env: json }: NodeJS.ProcessEnv): Record<string, unknown> {
  if (!json) return {};
  try {
    const parsed: unknown = JSON.parse(json);
    if (typeof parsed === 'object' && parsed !== null) return parsed as Record<string, unknown>;
  } catch {
    // The parser's message would quote the text, which holds secrets.
  }
  const message = "pm2_env is not the JSON that PM2 writes, so the application's variables are unknown.";
  throw new VibeError('VIBE_INVALID_ARGUMENT', message);
}

/** Resolves once what is written to stderr reaches the application's log. PM2 gives the stream a new `write` for that. */
export async function untilLogged(): Promise<void> {
  if (!process.env.pm2_env) return;
  for (let polls = 0; polls < MOST_POLLS && !Object.hasOwn(process.stderr, 'write'); polls++) {
    await new Promise<void>((resolve) => after(POLL_MS, resolve));
  }
}

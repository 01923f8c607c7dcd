import requirePackage from './require.cjs';

interface Packages {
  '#start': { start(): import('@vibe/api').Vibe };
  '@vibe/api': typeof import('@vibe/api');
  '@vibe/backend-influxdb': typeof import('@vibe/backend-influxdb');
  '@vibe/backend-jmx': typeof import('@vibe/backend-jmx');
  '@vibe/backend-logging': typeof import('@vibe/backend-logging');
  '@vibe/backend-mail': typeof import('@vibe/backend-mail');
  '@vibe/backend-otlp': typeof import('@vibe/backend-otlp');
  '@vibe/backend-prometheus': typeof import('@vibe/backend-prometheus');
  '@vibe/cluster': typeof import('@vibe/cluster');
  '@vibe/console': typeof import('@vibe/console');
  '@vibe/diagnostics': typeof import('@vibe/diagnostics');
  '@vibe/http': typeof import('@vibe/http');
}

/** Loads an optional package, at once: the application may make its server in its first lines. */
export function load<Name extends keyof Packages>(name: Name): Packages[Name] {
  const { exports, error } = requirePackage(name);
  if (exports) return exports as Packages[Name];
  const { code, message } = error as NodeJS.ErrnoException;
  const [reason = ''] = message.split('\n', 1);
  const isMissing = reason.includes(name) && (code === 'MODULE_NOT_FOUND' || reason.startsWith('Dynamic require'));
  throw new Error(
    isMissing ? `${name} is not installed. Install it as you did @vibe/agent.` : `${name} cannot be loaded: ${reason}`,
  );
}

/** Whether `load` would find a package. Only in a bundle, which has no files to look for, does this load it. */
export function isInstalled(name: keyof Packages): boolean {
  return requirePackage.pathOf(name) !== undefined || requirePackage(name).exports !== undefined;
}

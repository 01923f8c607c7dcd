/** Packages whose commands start the program, run beside it, or load it in tests. `NODE_OPTIONS` reaches them too. */
const PACKAGES = [
  ...['npm', 'yarn', '@yarnpkg/cli-dist', 'pnpm', 'corepack', 'lerna', 'nx', 'turbo'],
  ...['pm2', 'forever', 'nodemon', 'tsx', 'ts-node-dev', 'node-dev', 'tsc-watch', 'typescript', '@nestjs/cli'],
  ...['cross-env', 'env-cmd', 'dotenv-cli', '@dotenvx/dotenvx', 'concurrently', 'npm-run-all', 'npm-run-all2'],
  ...['jest', 'jest-cli', 'jest-worker', 'vitest', 'tinypool', 'mocha', 'ava'],
];
/** Package managers are also installed outside `node_modules`. */
const MANAGER = /\/(?:bin|dist|releases)\/(?:np[mx]-cli|yarn(?:pkg|-[^/]+)?|pnp[mx]|corepack)\.[cm]?js$/;
/** PM2 runs the application within one of these. */
const PM2_CONTAINER = /\/pm2\/lib\/ProcessContainer\w*\.js$/;

/** Takes the real path of a process's main script. */
export function isLauncher(script: string): boolean {
  const path = script.replaceAll('\\', '/');
  if (PM2_CONTAINER.test(path)) return false;
  const name = /.*\/node_modules\/((?:@[^/]+\/)?[^/]+)\//.exec(path)?.[1];
  return PACKAGES.includes(name ?? '') || MANAGER.test(path);
}

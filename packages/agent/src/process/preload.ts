import requirePackage from '../require.cjs';

const NAME = '@vibe/agent';
const IN_OPTIONS = /(?<=^|\s)(--import|--require|-r)(?:=|\s+)("?)@vibe\/agent\2(?=\s|$)/g;

/**
 * Child processes inherit the flag, and look for its package from their own folder. One that runs elsewhere would
 * fail to start, so they are given the agent's full path.
 */
export function pinPreload(): void {
  const { env, execArgv } = process;
  const isNamed = [env.NODE_OPTIONS, ...execArgv].some((option) => option?.includes(NAME));
  const path = isNamed ? requirePackage.pathOf(NAME) : undefined;
  if (!path) return;
  const placeFor = (flag: string | undefined): string =>
    flag === '--import' ? process.getBuiltinModule('node:url').pathToFileURL(path).href : path;

  if (env.NODE_OPTIONS) {
    env.NODE_OPTIONS = env.NODE_OPTIONS.replace(IN_OPTIONS, (_, flag: string) => `${flag} ${quoted(placeFor(flag))}`);
  }
  execArgv.forEach((option, i) => {
    const [, flag] = /^(--import|--require)=@vibe\/agent$/.exec(option) ?? [];
    if (flag) execArgv[i] = `${flag}=${placeFor(flag)}`;
    else if (option === NAME) execArgv[i] = placeFor(execArgv[i - 1]);
  });
}

/** Some tools split `NODE_OPTIONS` at spaces and know no quotes, so there are none where none are needed. */
const quoted = (text: string): string => (/[\s"\\]/.test(text) ? JSON.stringify(text) : text);

// Turns the regular expression of a mount in Express 4 back into its pattern, by undoing path-to-regexp 0.1.

/** What a mount's pattern is put between. */
const FRAME = /^\^(.*?)\\\/\?\(\?=\\\/\|\$\)$/s;
/** The group of a parameter: what leads up to it, and its own expression. */
const PARAMETER = /^\(\?:((?:\\[./])*)\((.*)\)\)$/s;
/** The expressions of a parameter for which the application gave none. */
const DEFAULT_EXPRESSION = /^\[\^\\?\/(?:\\\.)?\]\+\?$|^\(\?:\(\?!/;
const TOKEN = /\\.|\[(?:\\.|[^\]])*\]|./gs;

/** One for each pattern that the mount was given. One that was a regular expression all along stays one. */
export function decompile(
  { source, flags }: RegExp,
  keys: readonly { readonly name: string | number }[],
): { regexp: RegExp; pattern: string }[] {
  const names = keys.map(({ name }) => name).filter((name) => typeof name === 'string');
  const sources = source.split(/(?<=\(\?=\\\/\|\$\))\|/);
  return sources.map((each) => {
    const body = FRAME.exec(each)?.[1];
    // Without the flags that would make it remember its last match.
    const regexp = new RegExp(each, flags.replace(/[gy]/g, ''));
    return { regexp, pattern: body === undefined ? `/${each}/` : toPattern(body, names) };
  });
}

/** Takes the names that it uses out of `names`. */
function toPattern(body: string, names: string[]): string {
  let pattern = '';
  let group = '';
  let depth = 0;
  for (const [token] of body.matchAll(TOKEN)) {
    if (token === '(') depth++;
    if (depth === 0) pattern += unescape(token);
    else group += token;
    if (token !== ')' || --depth > 0) continue;
    pattern += fromGroup(group, names);
    group = '';
  }
  return pattern;
}

function fromGroup(group: string, names: string[]): string {
  if (group === '(.*)') return '*';
  const [, lead = '', expression] = PARAMETER.exec(group) ?? [];
  if (expression === undefined || names.length === 0) return group.replace(/^\(\?:/, '(');
  return `${unescape(lead)}:${names.shift()}${DEFAULT_EXPRESSION.test(expression) ? '' : `(${expression})`}`;
}

const unescape = (text: string): string => text.replace(/\\([./])/g, '$1');

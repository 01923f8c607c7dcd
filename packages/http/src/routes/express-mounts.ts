// The pattern at which a router is mounted. Only router 2.3 keeps it: Express 4 keeps the regular expression that it
// became, and router 2.2 a function that matches it.
import { decompile } from './express-4-patterns.js';
import { inferPattern, type Matcher } from './express-5-patterns.js';

export type Path = string | RegExp;

export interface Layer {
  readonly name: string;
  readonly handle: unknown;
  readonly route?: unknown;
  /** Express 4. */
  readonly regexp?: RegExp & { readonly fast_slash?: boolean };
  readonly keys?: readonly { readonly name: string | number }[];
  /** Express 5. */
  readonly slash?: boolean;
  readonly matchers?: readonly Matcher[];
  readonly rawPath?: Path | readonly Path[];
}

export interface Mount {
  readonly pattern: string;
  /** How much of the text it matched. */
  readonly length: number;
}

const AT_ROOT: Mount = { pattern: '', length: 0 };
const decompiled = new WeakMap<Layer, ReturnType<typeof decompile>>();

/** Unlike the layer's own `match`, it changes nothing in the layer. */
export function matchMount(layer: Layer, text: string): Mount | undefined {
  if (layer.slash || layer.regexp?.fast_slash) return AT_ROOT;
  return layer.regexp ? matchInExpress4(layer, layer.regexp, text) : matchInExpress5(layer, text);
}

function matchInExpress4(layer: Layer, whole: RegExp, text: string): Mount | undefined {
  let alternatives = decompiled.get(layer);
  if (!alternatives) decompiled.set(layer, (alternatives = decompile(whole, layer.keys ?? [])));
  for (const { regexp, pattern } of alternatives) {
    const match = regexp.exec(text);
    if (match?.index === 0) return { pattern, length: match[0].length };
  }
  return undefined;
}

function matchInExpress5({ matchers = [], rawPath }: Layer, text: string): Mount | undefined {
  for (let i = 0; i < matchers.length; i++) {
    const match = attempt(matchers[i]!, text);
    if (!match) continue;
    const path = (Array.isArray(rawPath) ? rawPath[i] : rawPath) as Path | undefined;
    return { pattern: toText(path ?? inferPattern(matchers[i]!, match)), length: match.path.length };
  }
  return undefined;
}

function attempt(matcher: Matcher, text: string): ReturnType<Matcher> {
  try {
    return matcher(text);
  } catch {
    // A parameter that cannot be decoded, so Express did not take this way either.
    return false;
  }
}

const toText = (path: Path): string =>
  typeof path === 'string' && path.endsWith('/') ? path.slice(0, -1) : String(path);

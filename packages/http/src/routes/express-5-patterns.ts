// Works out a mount's pattern from its matcher, which is all that router 2.2 keeps. The result must hold nothing that
// the client chose: neither a parameter's value, nor its way of writing the letters.

export interface Match {
  readonly path: string;
  readonly params: Readonly<Record<string, string | readonly string[]>>;
}

export type Matcher = (text: string) => Match | false;

/** For a mount whose pattern cannot be told. */
const UNKNOWN = '/*';

/** By the names of the parameters, which differ where some are optional. */
const inferred = new WeakMap<Matcher, Map<string, string>>();

export function inferPattern(matcher: Matcher, match: Match): string {
  // A regular expression can match the client's text outside any parameter.
  if (matcher.name === 'regexpMatcher') return UNKNOWN;
  let patterns = inferred.get(matcher);
  if (!patterns) inferred.set(matcher, (patterns = new Map<string, string>()));
  const names = Object.keys(match.params).join();
  let pattern = patterns.get(names);
  if (pattern === undefined) {
    // Values come decoded, so they are easier to find in a text without escapes.
    pattern = infer(matcher, match.path.replaceAll('%', '_')) ?? infer(matcher, match.path);
    if (pattern !== undefined) patterns.set(names, pattern);
  }
  return pattern ?? UNKNOWN;
}

function infer(matcher: Matcher, matched: string): string | undefined {
  const lowered = matched.toLowerCase();
  let text: string | undefined = paramsOf(matcher, lowered) ? lowered : matched;
  const params = paramsOf(matcher, text);
  if (!params) return undefined;
  const names = Object.keys(params);
  for (const [i, name] of names.entries()) text &&= mark(matcher, text, name, markerOf(i));
  for (const [i, name] of names.entries()) {
    text = text?.replace(markerOf(i), () => (typeof params[name] === 'string' ? ':' : '*') + name);
  }
  return text;
}

/** A character of private use, which no request line holds. */
const markerOf = (index: number): string => String.fromCharCode(0xe000 + index);

/** Puts the marker in the place of a parameter. The same text may stand elsewhere too, so the matcher must agree. */
function mark(matcher: Matcher, text: string, name: string, marker: string): string | undefined {
  const valueIn = (candidate: string): string => [paramsOf(matcher, candidate)?.[name] ?? []].flat().join('/');
  const value = valueIn(text);
  for (let at = text.indexOf(value); value !== '' && at >= 0; at = text.indexOf(value, at + 1)) {
    const marked = text.slice(0, at) + marker + text.slice(at + value.length);
    if (valueIn(marked) === marker) return marked;
  }
  return undefined;
}

function paramsOf(matcher: Matcher, text: string): Match['params'] | undefined {
  try {
    const match = matcher(text);
    return match && match.path === text ? match.params : undefined;
  } catch {
    return undefined;
  }
}

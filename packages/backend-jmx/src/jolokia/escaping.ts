/** Splits at each `/`. A `!` makes the character after it literal. Slashes at either end mean nothing. */
export function splitPath(path: string): string[] {
  const segments: string[] = [];
  let segment = '';
  for (let at = 0; at < path.length; at++) {
    if (path[at] !== '/') {
      segment += path.charAt(path[at] === '!' && at + 1 < path.length ? ++at : at);
    } else if (segment !== '' || segments.length > 0) {
      segments.push(segment);
      segment = '';
    }
  }
  segments.push(segment);
  while (segments.at(-1) === '') segments.pop();
  return segments;
}

export function joinPath(segments: readonly string[]): string {
  return segments.map((segment) => segment.replace(/[!/]/g, '!$&')).join('/');
}

/** A URL has no way to write null or an empty segment, so the protocol spells them out. */
export function untag(text: string): string | null {
  if (text === '[null]') return null;
  return text === '""' ? '' : text;
}

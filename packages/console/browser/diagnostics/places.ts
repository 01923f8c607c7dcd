import type { Place } from '../../src/diagnostics/protocol.js';

export type Origin = 'own' | 'dependency' | 'runtime';

export function originOf({ url }: Place): Origin {
  if (url === '' || url.startsWith('node:')) return 'runtime';
  return /[\\/]node_modules[\\/]/.test(url) ? 'dependency' : 'own';
}

export const nameOf = ({ functionName }: Place): string => functionName || '(anonymous)';

function pathOf(url: string): string {
  try {
    return url.startsWith('file://') ? decodeURIComponent(url.slice('file://'.length)) : url;
  } catch {
    return url;
  }
}

const withLine = (path: string, line: number): string => (path && line > 0 ? `${path}:${line}` : path);

export const fullLocationOf = ({ url, line }: Place): string => withLine(pathOf(url), line);

/** From the package's name for a dependency, and the folder and file for the application's own. */
export function shortLocationOf(place: Place): string {
  const path = pathOf(place.url);
  const short =
    originOf(place) === 'own'
      ? path.split(/[\\/]/).slice(-2).join('/')
      : path.replace(/^.*[\\/]node_modules[\\/]/s, '');
  return withLine(short, place.line);
}

/** `search` is in lower case. */
export function matches(place: Place, search: string): boolean {
  return `${nameOf(place)} ${fullLocationOf(place)}`.toLowerCase().includes(search);
}

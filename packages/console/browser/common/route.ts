import { useEffect, useState } from 'preact/hooks';

/** What a link to the page keeps. It lives in the hash, which the server never sees. */
export interface Route {
  readonly view?: string;
  readonly filter?: string;
  readonly section?: string;
  readonly page?: string;
  readonly bean?: string;
}

const read = (): Route => Object.fromEntries(new URLSearchParams(location.hash.slice(1)));

export function tabOf({ view }: Route): 'overview' | 'mbeans' | 'diagnostics' {
  return view === 'mbeans' || view === 'diagnostics' ? view : 'overview';
}

export function hrefOf(route: Route): string {
  const entries = Object.entries(route).filter((entry): entry is [string, string] => entry[1] !== undefined);
  return `#${new URLSearchParams(entries)}`;
}

/** The second value changes the route without a step in the browser's history, as typing should. */
export function useRoute(): [Route, replace: (route: Route) => void] {
  const [route, setRoute] = useState(read);
  useEffect(() => {
    const follow = (): void => setRoute(read());
    addEventListener('hashchange', follow);
    return () => removeEventListener('hashchange', follow);
  }, []);
  const replace = (next: Route): void => {
    setRoute(next);
    history.replaceState(null, '', hrefOf(next));
  };
  return [route, replace];
}

const KEY = 'vibe-theme';

const root = document.documentElement;
const system = matchMedia('(prefers-color-scheme: dark)');
const changes = new EventTarget();

const systemTheme = (): string => (system.matches ? 'dark' : 'light');

function apply(theme: string): void {
  root.dataset.theme = theme;
  changes.dispatchEvent(new Event('change'));
}

/** A browser may refuse storage. The choice then lasts until the page is closed. */
function withStorage<T>(use: (storage: Storage) => T): T | undefined {
  try {
    return use(localStorage);
  } catch {
    return undefined;
  }
}

/** Takes the theme that the user chose, or else the system's, now and whenever that changes. */
export function followTheme(): void {
  const follow = (): void => apply(withStorage((storage) => storage.getItem(KEY)) ?? systemTheme());
  system.addEventListener('change', follow);
  follow();
}

export function toggleTheme(): void {
  const theme = root.dataset.theme === 'dark' ? 'light' : 'dark';
  withStorage((storage) => (theme === systemTheme() ? storage.removeItem(KEY) : storage.setItem(KEY, theme)));
  apply(theme);
}

/** For canvases, which styles do not reach. Returns a function that stops listening. */
export function onThemeChange(listener: () => void): () => void {
  changes.addEventListener('change', listener);
  return () => changes.removeEventListener('change', listener);
}

export function themeColor(name: string): string {
  return getComputedStyle(root).getPropertyValue(`--${name}`);
}

import type { JSX } from 'preact';

const PATHS = {
  logo: 'M4 11h3.5l3 7 4-12 2 5H20',
  search: 'M4 10.5a6.5 6.5 0 1 0 13 0a6.5 6.5 0 1 0-13 0M15.5 15.5 20 20',
  theme: 'M20 14.5A8.5 8.5 0 0 1 9.5 4 8.5 8.5 0 1 0 20 14.5Z',
  pause: 'M9 6v12M15 6v12',
  play: 'M8 5.5v13l10-6.5Z',
  chevron: 'm9 6 6 6-6 6',
  chart: 'M4 4v16h16M8 15l4-5 3 3 5-6',
  edit: 'M4 20l1-5L16 4l4 4L9 19ZM13.5 6.5l4 4',
};

export type IconName = keyof typeof PATHS;

export function Icon({ name }: { name: IconName }): JSX.Element {
  return (
    <svg class={`icon icon-${name}`} viewBox="0 0 24 24" aria-hidden="true">
      <path d={PATHS[name]} />
    </svg>
  );
}

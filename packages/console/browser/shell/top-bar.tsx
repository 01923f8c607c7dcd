import type { JSX } from 'preact';
import type { Status } from '../../src/protocol.js';
import { IconButton, Tags } from '../common/controls.js';
import { formatCount, formatSpan } from '../common/format.js';
import { Icon } from '../common/icon.js';
import { hrefOf, type Route, tabOf } from '../common/route.js';
import { logIn } from '../common/server.js';
import { toggleTheme } from '../common/theme.js';

interface TopBarProps {
  status: Status | undefined;
  route: Route;
  isGone: boolean;
  isPaused: boolean;
  onPause: (isPaused: boolean) => void;
}

function Identity({ status }: { status: Status }): JSX.Element {
  const { user, mayChange, mayLogIn } = status;
  // A login that the user cancels needs no message.
  const askForLogin = (): void => void logIn().catch(() => undefined);
  return (
    <>
      {(user !== undefined || !mayChange) && (
        <span class="badge identity">{[user, !mayChange && 'read-only'].filter(Boolean).join(' · ')}</span>
      )}
      {mayLogIn && (
        <button type="button" class="link" onClick={askForLogin}>
          Log in
        </button>
      )}
    </>
  );
}

function Workers({ live, silent }: NonNullable<Status['workers']>): JSX.Element {
  return (
    <a class={`badge workers tone-${silent > 0 ? 'warn' : 'info'}`} href={hrefOf({ filter: 'worker' })}>
      {formatCount(live)} {live === 1 ? 'worker' : 'workers'}
      {silent > 0 && ` · ${formatCount(silent)} silent`}
    </a>
  );
}

export function TopBar({ status, route, isGone, isPaused, onPause }: TopBarProps): JSX.Element {
  const current = (tab: string): 'page' | undefined => (tab === tabOf(route) ? 'page' : undefined);
  const state = isGone ? 'Offline' : isPaused ? 'Paused' : status ? 'Live' : 'Connecting';
  return (
    <header class="top-bar">
      <div class="brand">
        <Icon name="logo" />
        <h1>{status?.title ?? 'Vibe'}</h1>
      </div>
      <nav class="tabs" aria-label="Views">
        <a href={hrefOf({})} aria-current={current('overview')}>
          Overview
          {status && status.firing > 0 && <span class="firing-count">{formatCount(status.firing)} firing</span>}
        </a>
        <a href={hrefOf({ view: 'mbeans' })} aria-current={current('mbeans')}>
          MBeans
        </a>
        <a href={hrefOf({ view: 'diagnostics' })} aria-current={current('diagnostics')}>
          Diagnostics
        </a>
      </nav>
      {status && (
        <p class="process">
          <Tags tags={status.tags} />
          <span>{status.host}</span>
          <span>
            {status.workers && 'hub '}pid {status.pid}
          </span>
          <span>Node {status.nodeVersion}</span>
          <span>up {formatSpan(status.uptimeSeconds)}</span>
        </p>
      )}
      <div class="actions">
        {status?.workers && <Workers {...status.workers} />}
        {status && <Identity status={status} />}
        <span class={`connection ${state.toLowerCase()}`} role="status">
          {state}
        </span>
        <IconButton
          icon={isPaused ? 'play' : 'pause'}
          label={isPaused ? 'Resume' : 'Pause'}
          onClick={() => onPause(!isPaused)}
        />
        <IconButton icon="theme" label="Switch between light and dark" onClick={toggleTheme} />
      </div>
    </header>
  );
}

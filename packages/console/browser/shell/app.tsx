import type { JSX } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import type { Status } from '../../src/protocol.js';
import { formatClock } from '../common/format.js';
import { tabOf, useRoute } from '../common/route.js';
import { fetchStatus, Refusal } from '../common/server.js';
import { usePoll } from '../common/use-poll.js';
import { DiagnosticsView } from '../diagnostics/diagnostics-view.js';
import { useProfiler } from '../diagnostics/use-profiler.js';
import { MBeansView } from '../mbeans/mbeans-view.js';
import { useInbox } from '../mbeans/use-inbox.js';
import { OverviewView } from '../overview/overview-view.js';
import { TopBar } from './top-bar.js';

const STATUS_EVERY_MS = 2000;

function refreshOf({ interval }: Status): number {
  return Math.min(Math.max(interval, 500), 5000);
}

function titleOf({ title, firing }: Status): string {
  return firing > 0 ? `(${firing}) ${title}` : title;
}

function Outage({ error, lastHeard }: { error: unknown; lastHeard: number | undefined }): JSX.Element {
  return (
    <div class="outage" role="alert">
      <strong>The process is not answering.</strong> {error instanceof Refusal && `${error.message} `}
      {lastHeard !== undefined && `What you see is from ${formatClock(lastHeard)}. `}
      The page resumes when it is back.
    </div>
  );
}

export function App(): JSX.Element {
  const [route, replaceRoute] = useRoute();
  const [isPaused, setPaused] = useState(false);
  const lastHeard = useRef<number | undefined>(undefined);
  const loadStatus = async (): Promise<Status> => {
    const answer = await fetchStatus();
    lastHeard.current = Date.now();
    return answer;
  };
  const { value: status, error } = usePoll(loadStatus, { every: STATUS_EVERY_MS });
  const inbox = useInbox();
  const profiler = useProfiler();
  const isGone = error !== undefined;

  useEffect(() => {
    if (status) document.title = titleOf(status);
  }, [status?.title, status?.firing]);

  const tab = tabOf(route);
  const view = status && { status, route, replaceRoute, every: isPaused ? Infinity : refreshOf(status) };
  return (
    <>
      <div class="top">
        <TopBar status={status} route={route} isGone={isGone} isPaused={isPaused} onPause={setPaused} />
        {isGone && <Outage error={error} lastHeard={lastHeard.current} />}
      </div>
      <main class={isGone ? 'stale' : undefined}>
        {view && tab === 'overview' && <OverviewView {...view} />}
        {view && tab === 'mbeans' && <MBeansView {...view} inbox={inbox} />}
        {view && tab === 'diagnostics' && <DiagnosticsView {...view} profiler={profiler} />}
      </main>
    </>
  );
}

import type { JSX } from 'preact';
import { useMemo, useRef } from 'preact/hooks';
import type { Status } from '../../src/protocol.js';
import { Empty, FilterBox } from '../common/controls.js';
import { hrefOf } from '../common/route.js';
import { messageOf } from '../common/server.js';
import { type Polled, usePoll } from '../common/use-poll.js';
import type { ViewProps } from '../common/view.js';
import { Bean } from './bean.js';
import { Failure } from './fields.js';
import { searchNames } from './jolokia.js';
import { treeOf } from './tree-model.js';
import { Tree } from './tree.js';
import type { Inbox } from './use-inbox.js';

const RECOUNT_EVERY_MS = 5000;
/** For a bean that took another's place, which leaves their number as it was. */
const SEARCH_EVERY_MS = 60_000;

/** The list of all names can be large, so it is fetched again only when it is likely to differ. */
function useNames(status: Status, every: number): Polled<string[]> {
  const last = useRef<{ names: string[]; beans: number; time: number } | undefined>(undefined);
  const load = async (): Promise<string[]> => {
    const known = last.current;
    const isFresh = known?.beans === status.beans && Date.now() - known.time < SEARCH_EVERY_MS;
    if (!isFresh) last.current = { names: await searchNames(), beans: status.beans, time: Date.now() };
    return last.current!.names;
  };
  useMemo(() => (last.current = undefined), [status.startedAt]);
  return usePoll(load, { every: Math.max(every, RECOUNT_EVERY_MS), key: String(status.startedAt) });
}

export function MBeansView({ status, route, replaceRoute, every, inbox }: ViewProps & { inbox: Inbox }): JSX.Element {
  const { filter = '', bean } = route;
  const { value: names, error } = useNames(status, every);
  const domains = useMemo(() => names && treeOf(names, filter), [names, filter]);
  return (
    <div class={bean === undefined ? 'mbeans' : 'mbeans has-bean'}>
      <div class="finder">
        <FilterBox
          label="Filter by name"
          value={filter}
          onInput={(text) => replaceRoute({ ...route, filter: text || undefined })}
        />
        {domains ? (
          <Tree domains={domains} route={route} inbox={inbox} />
        ) : (
          error !== undefined && <Failure message={messageOf(error)} />
        )}
      </div>
      <div class="detail">
        <a class="back" href={hrefOf({ ...route, bean: undefined })}>
          ← All beans
        </a>
        {bean === undefined ? (
          <Empty title="Choose a bean">Read and chart its attributes, invoke its operations, and listen to it.</Empty>
        ) : (
          <Bean key={bean} name={bean} status={status} every={every} inbox={inbox} />
        )}
      </div>
    </div>
  );
}

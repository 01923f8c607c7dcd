import type { JSX } from 'preact';
import type { BlockView, Diagnostics } from '../../src/diagnostics/protocol.js';
import type { Tag } from '../../src/protocol.js';
import { Tags } from '../common/controls.js';
import { formatClock, inKnownUnit } from '../common/format.js';
import { Icon } from '../common/icon.js';
import { fullLocationOf, nameOf, originOf, shortLocationOf } from './places.js';

const formatDuration = (milliseconds: number): string => inKnownUnit(milliseconds, 'milliseconds')!.join('');

function Block({ block, sharedTags }: { block: BlockView; sharedTags: readonly Tag[] }): JSX.Element {
  const { time, severity, tags, message, duration, exact, frames } = block;
  const culprit = frames.find((frame) => originOf(frame) === 'own') ?? frames[0];
  return (
    <li class={`tone-${severity.toLowerCase()}`}>
      <details>
        <summary>
          <Icon name="chevron" />
          <span class="badge">{formatDuration(duration)}</span>
          {culprit ? <b>{nameOf(culprit)}</b> : <small>No stack</small>}
          {culprit && !exact && <small>not exact</small>}
          <time title={new Date(time).toLocaleString()}>{formatClock(time)}</time>
          <span class="where">
            <Tags tags={tags.filter(([key]) => !sharedTags.some(([shared]) => shared === key))} />
            {culprit && shortLocationOf(culprit)}
          </span>
        </summary>
        {!exact && <p class="doubt">{message}</p>}
        <ol class="stack" aria-label="Stack">
          {frames.map((frame, i) => (
            <li key={i} class={`origin-${originOf(frame)}`} title={fullLocationOf(frame)}>
              <code>{nameOf(frame)}</code> <small>{shortLocationOf(frame)}</small>
            </li>
          ))}
        </ol>
      </details>
    </li>
  );
}

export function Blocks({
  diagnostics,
  sharedTags,
}: {
  diagnostics: Diagnostics;
  sharedTags: readonly Tag[];
}): JSX.Element {
  const { threshold, blocks, group } = diagnostics;
  // A group's watchdogs are in other processes, so the console cannot tell whether there are any.
  const isUnwatched = threshold === undefined && group === undefined;
  return (
    <aside class="blocks" aria-label="Blocks">
      <header class="heading">
        <h2>Blocks of the event loop</h2>
        {threshold !== undefined && <small>over {formatDuration(threshold)}</small>}
      </header>
      <ol class="card">
        {blocks.map((block) => (
          <Block key={`${block.time} ${block.id}`} block={block} sharedTags={sharedTags} />
        ))}
        {blocks.length === 0 && (
          <li class="none">
            {isUnwatched ? 'No watchdog is running.' : 'None so far.'}
            {threshold === undefined && (
              <p>
                To get the stack of each block, export a <code>Watchdog</code> of <code>@vibe/diagnostics</code>, or
                give the agent <code>VIBE_WATCHDOG=1s</code>.
              </p>
            )}
          </li>
        )}
      </ol>
    </aside>
  );
}

import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { CheckView, Overview, Points } from '../../src/protocol.js';
import { Tags } from '../common/controls.js';
import { formatCount, formatSpan } from '../common/format.js';

const SHOWN_AT_FIRST = 6;

function verdictOf({ state, severity }: CheckView): [label: string, tone: string] {
  if (state === 'unknown') return ['Unknown', 'unknown'];
  if (!severity) return state === 'met' ? ['Met', 'info'] : ['Not met', 'unknown'];
  return state === 'met' ? ['Firing', severity.toLowerCase()] : ['OK', 'ok'];
}

/** The outline of all runs of this value, in a box one unit high and one wide for each point. */
function runsOf(points: Points, value: number): string {
  let path = '';
  points.forEach((point, i) => {
    if (point !== value) return;
    if (points[i - 1] !== value) path += `M${i} 1V0`;
    if (points[i + 1] !== value) path += `H${i + 1}V1Z`;
  });
  return path;
}

function CheckTile({ check, now }: { check: CheckView; now: number }): JSX.Element {
  const { path, tags, description, state, severity, since, points } = check;
  const [label, tone] = verdictOf(check);
  return (
    <li class={`card check ${state} tone-${tone}`}>
      <header>
        <h3 title={path}>{path}</h3>
        {since !== undefined && <small>for {formatSpan(Math.max(now - since, 0) / 1000)}</small>}
        <span class="badge" title={severity}>
          {label}
        </span>
      </header>
      <p title={description}>
        <Tags tags={tags} />
        {description}
      </p>
      <svg class="strip" viewBox={`0 0 ${points.length} 1`} preserveAspectRatio="none" aria-hidden="true">
        <path class={severity ? 'tone-ok quiet' : 'tone-unknown quiet'} d={runsOf(points, 0)} />
        <path class={`tone-${(severity ?? 'INFO').toLowerCase()}`} d={runsOf(points, 1)} />
      </svg>
    </li>
  );
}

export function Checks({ checks: { first, matches }, now }: Pick<Overview, 'checks' | 'now'>): JSX.Element {
  const [isOpen, setOpen] = useState(false);
  const shown = isOpen ? first : first.slice(0, SHOWN_AT_FIRST);
  return (
    <section class="checks" aria-label="Checks">
      <header class="heading">
        <h2>Checks</h2>
        {matches > shown.length && (
          <small>
            {shown.length} of {formatCount(matches)}
          </small>
        )}
        {first.length > SHOWN_AT_FIRST && (
          <button type="button" class="link" onClick={() => setOpen(!isOpen)}>
            {isOpen ? 'Show fewer' : 'Show more'}
          </button>
        )}
      </header>
      <ul>
        {shown.map((check) => (
          <CheckTile key={check.id} check={check} now={now} />
        ))}
      </ul>
    </section>
  );
}
